package io.asymkv.mirror.admin;

import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import java.util.List;
import java.util.Locale;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A cluster as ZooKeeper records it, beside what its nodes say of themselves.
 *
 * @param partitions by number
 */
public record Status(
    ClusterConfig config, List<PartitionRecord> partitions, List<NodeStatus> nodes) {
  /**
   * One node.
   *
   * @param report null if it does not answer
   * @param problem why it does not, or nothing
   * @param distrusted whether the problem is a secret or a certificate
   */
  public record NodeStatus(
      NodeRecord record, Message.@Nullable Report report, String problem, boolean distrusted) {}

  /** What a partition does for front-ends. */
  public enum State {
    SERVING,
    READ_ONLY,
    DOWN;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** The copies of a partition whose nodes answer, by node. */
  public SortedMap<String, CopyReport> copies(int partition) {
    return copies(nodes, partition);
  }

  static SortedMap<String, CopyReport> copies(List<NodeStatus> nodes, int partition) {
    SortedMap<String, CopyReport> copies = new TreeMap<>();
    for (NodeStatus node : nodes) {
      CopyReport copy = node.report() == null ? null : node.report().copyOf(partition);
      if (copy != null) {
        copies.put(node.record().id(), copy);
      }
    }
    return copies;
  }

  public State state(int partition) {
    String primary = partitions.get(partition).primary();
    CopyReport copy = primary == null ? null : copies(partition).get(primary);
    if (copy == null || copy.role() != CopyReport.Role.PRIMARY) {
      return State.DOWN;
    }
    return copy.note().isEmpty() ? State.SERVING : State.READ_ONLY;
  }
}
