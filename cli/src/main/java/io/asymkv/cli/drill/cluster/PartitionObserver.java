package io.asymkv.cli.drill.cluster;

import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.Status;
import io.asymkv.mirror.protocol.CopyReport;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Looks at the one partition as {@code status} does, and puts each change on the timeline. */
final class PartitionObserver {
  private final Admin admin;
  private final Timeline timeline;
  private String lastSeen = "";

  PartitionObserver(Admin admin, Timeline timeline) {
    this.admin = admin;
    this.timeline = timeline;
  }

  PartitionRecord record() {
    PartitionRecord record = admin.partition(0);
    String seen =
        "epoch %d: primary %s, in sync %s"
            .formatted(record.epoch(), record.primary(), String.join(" ", record.inSyncNodes()));
    if (!seen.equals(lastSeen)) {
      lastSeen = seen;
      timeline.note(seen);
    }
    return record;
  }

  /** Whether these nodes, and no others, are in sync and at work in the latest epoch. */
  boolean isWhole(List<String> nodes) {
    PartitionRecord record = record();
    if (record.inSync().size() != nodes.size()
        || !record.inSyncNodes().containsAll(nodes)
        || record.successor() != null) {
      return false;
    }
    Status status = admin.status(false);
    return status.partitions().getFirst().equals(record)
        && status.state(0) == Status.State.SERVING
        && nodes.stream().allMatch(node -> isAtWork(status.copies(0).get(node), record));
  }

  /** The set may still name a pool that was deleted, or a node that is stuck in an old epoch. */
  private static boolean isAtWork(@Nullable CopyReport copy, PartitionRecord record) {
    return copy != null
        && (copy.role() == CopyReport.Role.PRIMARY || copy.role() == CopyReport.Role.MIRROR)
        && copy.contents() != null
        && copy.contents().epoch() == record.epoch()
        && record.inSync().contains(copy.contents().copy());
  }

  /** Compares the copies' digests, or returns false if they are not at the same positions yet. */
  boolean compareCopies() {
    Map<String, CopyReport.Contents> copies = new TreeMap<>();
    for (Map.Entry<String, CopyReport> copy : admin.status(true).copies(0).entrySet()) {
      CopyReport.Contents contents = copy.getValue().contents();
      if (contents != null && !contents.digest().isEmpty()) {
        copies.put(copy.getKey(), contents);
      }
    }
    if (!agree(copies)) {
      return false;
    }
    timeline.note("the %d copies hold the same data".formatted(copies.size()));
    return true;
  }

  static boolean agree(Map<String, CopyReport.Contents> copies) {
    long positions =
        copies.values().stream()
            .map(c -> List.of(c.opCommitted(), c.replayed()))
            .distinct()
            .count();
    if (copies.size() < DrillCluster.COPIES || positions > 1) {
      return false;
    }
    if (copies.values().stream().map(CopyReport.Contents::digest).distinct().count() > 1) {
      throw new DrillFailedException("The copies differ at the same log positions: " + copies);
    }
    return true;
  }
}
