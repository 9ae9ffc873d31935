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
    writeTally(report.tally());
    json.writeArrayFieldStart("problems");
    for (String problem : report.problems()) {
      json.writeString(problem);
    }
    json.writeEndArray();
    writeTimeline(report.timeline());
    writeFootprints("atStart", report.atStart());
    writeFootprints("atEnd", report.atEnd());
    json.writeEndObject();
    json.writeRaw('\n');
    json.flush();
  }

  private void writeTally(CallCounts tally) throws IOException {
    json.writeNumberField("acknowledged", tally.acknowledged());
    json.writeNumberField("lost", tally.lost());
    json.writeNumberField("duplicated", tally.duplicated());
    json.writeNumberField("unknown", tally.unknown());
    json.writeNumberField("reads", tally.reads());
    json.writeNumberField("stale", tally.stale());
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

  private void writeFootprints(String field, List<ResourceUse> footprints) throws IOException {
    json.writeArrayFieldStart(field);
    for (ResourceUse footprint : footprints) {
      json.writeStartObject();
      json.writeStringField("process", footprint.name());
      json.writeNumberField("pid", footprint.pid());
      json.writeNumberField("heapBytes", footprint.vitals().heapBytes());
      json.writeNumberField("residentBytes", footprint.vitals().residentBytes());
      json.writeNumberField("anonymousBytes", footprint.vitals().anonymousBytes());
      json.writeNumberField("descriptors", footprint.vitals().descriptors());
      json.writeNumberField("poolBytes", footprint.poolBytes());
      json.writeEndObject();
    }
    json.writeEndArray();
  }
}
