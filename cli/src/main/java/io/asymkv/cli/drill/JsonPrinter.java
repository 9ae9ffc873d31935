package io.asymkv.cli.drill;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.asymkv.cli.console.Output;
import io.asymkv.cli.drill.clients.CallCounts;
import io.asymkv.cli.drill.cluster.ResourceUse;
import io.asymkv.cli.drill.cluster.Timeline;
import java.io.IOException;
import java.util.List;

/** Prints one line of JSON after each drill. */
final class JsonPrinter implements Printer {
  private final JsonGenerator json;

  JsonPrinter(Output out) throws IOException {
    json = new JsonFactory().createGenerator(out).setRootValueSeparator(null);
  }

  @Override
  public void end(Report report) throws IOException {
    json.writeStartObject();
    json.writeStringField("drill", report.drill().label());
    json.writeNumberField("seed", report.seed());
    json.writeBooleanField("passed", report.passed());
    json.writeNumberField("millis", report.took().toMillis());
    json.writeNumberField("outageMillis", report.outage().toMillis());
    writeCounts(report.counts());
    json.writeArrayFieldStart("problems");
    for (String problem : report.problems()) {
      json.writeString(problem);
    }
    json.writeEndArray();
    writeTimeline(report.timeline());
    writeResourceUses("atStart", report.atStart());
    writeResourceUses("atEnd", report.atEnd());
    json.writeEndObject();
    json.writeRaw('\n');
    json.flush();
  }

  private void writeCounts(CallCounts counts) throws IOException {
    json.writeNumberField("acknowledged", counts.acknowledged());
    json.writeNumberField("lost", counts.lost());
    json.writeNumberField("duplicated", counts.duplicated());
    json.writeNumberField("unknown", counts.unknown());
    json.writeNumberField("reads", counts.reads());
    json.writeNumberField("stale", counts.stale());
  }

  private void writeTimeline(List<Timeline.Event> events) throws IOException {
    json.writeArrayFieldStart("timeline");
    for (Timeline.Event event : events) {
      json.writeStartObject();
      json.writeNumberField("millis", event.at().toMillis());
      json.writeStringField("what", event.what());
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private void writeResourceUses(String field, List<ResourceUse> resourceUses) throws IOException {
    json.writeArrayFieldStart(field);
    for (ResourceUse resourceUse : resourceUses) {
      json.writeStartObject();
      json.writeStringField("process", resourceUse.name());
      json.writeNumberField("pid", resourceUse.pid());
      json.writeNumberField("heapBytes", resourceUse.usage().heapBytes());
      json.writeNumberField("residentBytes", resourceUse.usage().residentBytes());
      json.writeNumberField("anonymousBytes", resourceUse.usage().anonymousBytes());
      json.writeNumberField("descriptors", resourceUse.usage().descriptors());
      json.writeNumberField("poolBytes", resourceUse.poolBytes());
      json.writeEndObject();
    }
    json.writeEndArray();
  }
}
