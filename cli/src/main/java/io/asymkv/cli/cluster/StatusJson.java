package io.asymkv.cli.cluster;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.asymkv.cli.console.Output;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.admin.Status;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A cluster's status as one line of JSON. */
public final class StatusJson {
  private StatusJson() {}

  static void write(Status status, Output out) throws IOException {
    try (JsonGenerator json = new JsonFactory().createGenerator(out)) {
      json.disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET);
      json.writeStartObject();
      writeFields(status, json);
      json.writeEndObject();
    }
    out.line("");
  }

  /** Writes the fields into an object that is open. */
  public static void writeFields(Status status, JsonGenerator json) throws IOException {
    json.writeStringField("cluster", ClusterConfig.describe(status.config().id()));
    json.writeNumberField("copies", status.config().copies());
    json.writeNumberField("minInSync", status.config().minInSync());
    json.writeNumberField("level", status.config().level());
    json.writeArrayFieldStart("partitions");
    for (int partition = 0; partition < status.partitions().size(); partition++) {
      writePartition(status, partition, json);
    }
    json.writeEndArray();
    json.writeArrayFieldStart("nodes");
    for (Status.NodeStatus node : status.nodes()) {
      json.writeStartObject();
      json.writeStringField("id", node.record().id());
      json.writeStringField("kind", kind(node.record()));
      json.writeStringField("address", node.record().address().toString());
      Message.Report report = node.report();
      json.writeBooleanField("up", report != null);
      json.writeStringField("problem", report == null ? node.problem() : problem(report));
      if (report != null) {
        json.writeStringField("release", report.release().version());
        json.writeNumberField("clockOffsetMillis", report.clockOffsetMillis());
      }
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  /** What is wrong with a node that answers, or nothing. */
  static String problem(Message.Report node) {
    long offset = node.clockOffsetMillis();
    return ClusterClock.isWrong(offset) ? "its clock is " + ClusterClock.describe(offset) : "";
  }

  static String kind(NodeRecord node) {
    return node.kind().name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static void writePartition(Status status, int partition, JsonGenerator json)
      throws IOException {
    PartitionRecord record = status.partitions().get(partition);
    json.writeStartObject();
    json.writeNumberField("id", partition);
    json.writeNumberField("epoch", record.epoch());
    json.writeStringField("primary", record.primary());
    writeNodes("inSync", record.inSyncNodes(), json);
    json.writeStringField("state", status.state(partition).toString());
    writeNodes("members", record.placement().members(), json);
    json.writeArrayFieldStart("copies");
    for (Map.Entry<String, CopyReport> copy : status.copies(partition).entrySet()) {
      writeCopy(copy.getKey(), copy.getValue(), json);
    }
    json.writeEndArray();
    json.writeArrayFieldStart("changes");
    for (PartitionRecord.Change change : record.changes()) {
      json.writeStartObject();
      json.writeStringField("time", Instant.ofEpochMilli(change.millis()).toString());
      json.writeNumberField("epoch", change.epoch());
      json.writeStringField("what", change.what());
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeEndObject();
  }

  private static void writeNodes(String name, List<String> nodes, JsonGenerator json)
      throws IOException {
    json.writeFieldName(name);
    json.writeArray(nodes.stream().sorted().toArray(String[]::new), 0, nodes.size());
  }

  private static void writeCopy(String node, CopyReport copy, JsonGenerator json)
      throws IOException {
    json.writeStartObject();
    json.writeStringField("node", node);
    json.writeStringField("role", copy.role().toString());
    json.writeStringField("note", copy.note());
    CopyReport.Contents contents = copy.contents();
    if (contents != null) {
      json.writeNumberField("epoch", contents.epoch());
      json.writeNumberField("tail", contents.opTail());
      json.writeNumberField("committed", contents.opCommitted());
      json.writeNumberField("replayed", contents.replayed());
      json.writeNumberField("foldLagBytes", copy.usage().foldLagBytes());
      json.writeNumberField("replayLagBytes", copy.usage().replayLagBytes());
      json.writeNumberField("usedBytes", copy.usage().usedBytes());
      json.writeNumberField("limitBytes", copy.usage().limitBytes());
      json.writeStringField("medium", contents.medium());
      json.writeNumberField("level", copy.level());
      if (copy.role() == CopyReport.Role.PRIMARY) {
        json.writeNumberField("clockOffsetMillis", copy.service().clockOffsetMillis());
      }
      if (!contents.digest().isEmpty()) {
        json.writeStringField("digest", contents.digest());
      }
    }
    json.writeEndObject();
  }
}
