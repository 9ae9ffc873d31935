package io.asymkv.mirror.protocol;

import io.asymkv.backend.pool.EpochHistory;
import io.asymkv.backend.pool.FullCopyStart;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Positions;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Release;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What nodes and commands say to a node. The caller begins with a {@link Hello}, and then asks one
 * thing at a time, or turns the connection into a stream with {@link Follow}. Any of these may get
 * a {@link Refusal}.
 */
public sealed interface Message {
  /**
   * Says whom the caller expects. Gets {@link Welcome}.
   *
   * @param cluster 0 if the caller knows none, and then it may only ask for a report
   */
  record Hello(long cluster, String node, Release release) implements Message {
    public Hello(long cluster, String node) {
      this(cluster, node, Release.CURRENT);
    }
  }

  /** The node is the one that was expected, and its wall clock shows this. */
  record Welcome(long wallMillis) implements Message {
    /** Release 0.1.0 does not tell. */
    public static final long NO_CLOCK = Long.MIN_VALUE;
  }

  /** The node cannot do that, at least not now. */
  record Refusal(String reason) implements Message {}

  /** Gets a {@link Report}. */
  record AskReport(boolean digests) implements Message {}

  /**
   * A node's own account of itself and its copies. See {@link NodeRecord} for the first two
   * numbers.
   *
   * @param clockOffsetMillis how far its wall clock is ahead of the cluster's
   */
  record Report(
      long process, long cluster, List<CopyReport> copies, Release release, long clockOffsetMillis)
      implements Message {
    public @Nullable CopyReport copyOf(int partition) {
      return copies.stream().filter(copy -> copy.partition() == partition).findAny().orElse(null);
    }
  }

  /** Gets {@link Config}. */
  record AskConfig() implements Message {}

  /** The configuration that a node keeps beside its pools. */
  record Config(ClusterConfig config) implements Message {}

  /** Asks the leader of an epoch for its {@link History}. */
  record AskHistory(int partition, int epoch) implements Message {}

  /** Where each epoch began, the length of the leases in the last, and where the logs end now. */
  record History(EpochHistory epochs, long leaseNanos, Positions tails) implements Message {}

  /**
   * Asks the leader of an epoch for a stream of {@link Batch}es, or gets {@link Behind}. The caller
   * has durably adopted its history, and durably holds the log up to {@code position}.
   */
  record Follow(int partition, int epoch, CopyId copy, LogKind log, long position)
      implements Message {}

  /**
   * The next records of a log, of which there may be none. It gets an {@link Ack}, which several
   * batches may share.
   *
   * @param committed in the mem log, how far the leader has replayed, so that no mirror is ahead
   */
  record Batch(long committed, List<LogRecord> records) implements Message {}

  /** The mirror durably holds the log so far, and its data area is whole or not. */
  record Ack(long held, boolean whole) implements Message {}

  /** The leader no longer has the records that the mirror needs. */
  record Behind() implements Message {}

  /** Asks the leader of an epoch for the {@link Start} of a full copy. */
  record AskStart(int partition, int epoch) implements Message {}

  /** A checkpoint for a full copy to start from. */
  record Start(FullCopyStart start) implements Message {}

  /** Asks an epoch's leader for the {@link Data} of whole slabs, which replays may be changing. */
  record AskData(int partition, int epoch, long offset, int length) implements Message {}

  /** Asks a mirror for a block's {@link Data}, as of a position that its leader has replayed. */
  record AskBlock(int partition, int epoch, long block, long replayed) implements Message {}

  /** Bytes of the data area, and how far the logs were committed after they were read. */
  record Data(byte[] bytes, long opCommitted, long memCommitted) implements Message {}

  /** Asks any copy for one record. Gets a {@link Batch}, which is empty if it has none there. */
  record AskRecord(int partition, LogKind log, long position) implements Message {}
}
