package io.asymkv.cluster;

import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Who may do what with one partition. Every copy in {@code inSync} holds all committed records.
 *
 * @param leader the copy that took this epoch. It is the primary, unless it is log-only and leads
 *     just to fill a copy that can serve.
 * @param successor the node that is asked to lead next
 * @param rewoundAt the last epoch that an operator began by accepting the loss of committed records
 * @param changes the most recent, oldest first, for people to read
 */
public record PartitionRecord(
    int epoch,
    @Nullable CopyId leader,
    List<CopyId> inSync,
    @Nullable String successor,
    Placement placement,
    int rewoundAt,
    List<Change> changes) {

  private static final int KEPT_CHANGES = 16;

  /** Something that happened, by the wall clock of the node that did it. */
  public record Change(long millis, int epoch, String what) {}

  /** A partition that has never been served. Its first member is asked to begin. */
  public static PartitionRecord first(List<String> members) {
    return new PartitionRecord(
        0, null, List.of(), members.getFirst(), Placement.of(members), 0, List.of());
  }

  /** The node that front-ends should call. */
  public @Nullable String primary() {
    return leader == null || leader.logOnly() ? null : leader.node();
  }

  public List<String> inSyncNodes() {
    return inSync.stream().map(CopyId::node).toList();
  }

  /** The next epoch. Before the first, every copy is empty, and so as good as any other. */
  public PartitionRecord ledBy(CopyId copy) {
    List<CopyId> copies = epoch == 0 ? List.of(copy) : inSync;
    return new PartitionRecord(epoch + 1, copy, copies, null, placement, rewoundAt, changes);
  }

  /**
   * A later epoch, in which one copy counts as the truth.
   *
   * @param lossAccepted whether the others are to give up committed records that it lacks
   */
  public PartitionRecord resetTo(CopyId copy, int nextEpoch, boolean lossAccepted) {
    int rewound = lossAccepted ? nextEpoch : rewoundAt;
    return new PartitionRecord(
        nextEpoch, null, List.of(copy), copy.node(), placement, rewound, changes);
  }

  /** The next epoch, with no leader yet, and without the last one among the in-sync copies. */
  public PartitionRecord withoutLeader() {
    List<CopyId> rest = inSync.stream().filter(copy -> !copy.equals(leader)).toList();
    return new PartitionRecord(epoch + 1, null, rest, null, placement, rewoundAt, changes);
  }

  public PartitionRecord withInSync(List<CopyId> copies) {
    return new PartitionRecord(
        epoch, leader, List.copyOf(copies), successor, placement, rewoundAt, changes);
  }

  public PartitionRecord withSuccessor(@Nullable String node) {
    return new PartitionRecord(epoch, leader, inSync, node, placement, rewoundAt, changes);
  }

  public PartitionRecord withPlacement(Placement next) {
    return new PartitionRecord(epoch, leader, inSync, successor, next, rewoundAt, changes);
  }

  public PartitionRecord noting(long millis, String what) {
    List<Change> kept =
        Stream.concat(changes.stream(), Stream.of(new Change(millis, epoch, what)))
            .skip(Math.max(0, changes.size() + 1 - KEPT_CHANGES))
            .toList();
    return new PartitionRecord(epoch, leader, inSync, successor, placement, rewoundAt, kept);
  }

  void encode(Encoder out) {
    out.putInt(epoch).putBoolean(leader != null);
    if (leader != null) {
      leader.encode(out);
    }
    out.putList(inSync, copy -> copy.encode(out)).putBoolean(successor != null);
    if (successor != null) {
      out.putText(successor);
    }
    placement.encode(out);
    out.putInt(rewoundAt);
    out.putList(changes, c -> out.putLong(c.millis()).putInt(c.epoch()).putText(c.what()));
  }

  static PartitionRecord decode(Decoder in) {
    return new PartitionRecord(
        in.getInt(),
        in.getBoolean() ? CopyId.decode(in) : null,
        in.getList(() -> CopyId.decode(in)),
        in.getBoolean() ? in.getText() : null,
        Placement.decode(in),
        in.getInt(),
        in.getList(() -> new Change(in.getLong(), in.getInt(), in.getText())));
  }
}
