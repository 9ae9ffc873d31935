package io.asymkv.frontend.sdk;

import io.asymkv.Entry;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.read.Reader;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashSet;
import java.util.OptionalLong;
import java.util.Set;

/**
 * What a transaction has read, and the position at which all of it was true together.
 *
 * <p>Each read is exact as of some position. It joins the set if it was already true at the set's
 * position, or if the set is still true at the read's. So a body never sees a mixed state.
 */
final class ReadSet {
  /** How its reads are known to be current. */
  enum Mode {
    /** By a read lease, or else by asking the primary. */
    CURRENT,
    /** By a read lease, or else they fail. */
    LOCAL,
    /** They take the local state as it is, and leave it to a commit to prove them. */
    SPECULATIVE
  }

  private final PartitionClient partition;
  private final LocalState local;
  private final long beganAt;

  private final Mode mode;

  /** Whether the local state has had all that was committed when the transaction began. */
  private boolean caughtUp;

  private final Set<Long> seen = new HashSet<>();
  private long[] hashes = new long[4];
  private long position;
  private long earliestDeadline = Expiry.NEVER;

  ReadSet(PartitionClient partition, Mode mode) {
    this.partition = partition;
    this.local = partition.local;
    this.mode = mode;
    this.beganAt = partition.endpoint.host().nanoTime();
    local.trackConflicts(true);
  }

  int size() {
    return seen.size();
  }

  /**
   * A read lease proves only the read at hand current. Once the primary has been asked, the later
   * reads only have to fit with the earlier ones.
   */
  long staleness() {
    return switch (mode) {
      case CURRENT -> caughtUp ? Reader.ANY_AGE : Reader.CURRENT;
      case LOCAL -> Reader.CURRENT_IF_LOCAL;
      case SPECULATIVE -> Reader.ANY_AGE;
    };
  }

  /** A hash that was read and has been written since, as far as this front-end knows, if any. */
  OptionalLong contested() {
    return Arrays.stream(hashes, 0, size())
        .filter(
            hash ->
                partition.writer.isWriting(hash)
                    || local.anyWrittenSince(new long[] {hash}, 1, position))
        .findFirst();
  }

  /** Notes an entry that was read. The set stops being true when the entry expires. */
  void dependOn(Entry entry) {
    Instant expiresAt = entry.expiresAt();
    if (expiresAt != null) {
      earliestDeadline = Math.min(earliestDeadline, expiresAt.toEpochMilli());
    }
  }

  /**
   * Adds a read, and says whether it fits with the others.
   *
   * @param unmarked whether what was read may have come about with no write to its hash, as when a
   *     key is missing because it has expired
   */
  boolean add(long hash, LocalState.State asOf, boolean unmarked) {
    caughtUp |= partition.newestHeader.showsCurrent(local.state(), beganAt);
    if (seen.isEmpty()) {
      position = asOf.applied();
    } else if (asOf.applied() > position
        && (unmarked || local.anyWrittenSince(new long[] {hash}, 1, position))) {
      if (local.anyWrittenSince(hashes, size(), position) || asOf.stamp() >= earliestDeadline) {
        return false;
      }
      position = asOf.applied();
    }
    if (seen.add(hash)) {
      hashes = size() > hashes.length ? Arrays.copyOf(hashes, 2 * hashes.length) : hashes;
      hashes[size() - 1] = hash;
    }
    return true;
  }

  Request.Condition condition() {
    return new Request.Condition(Arrays.copyOf(hashes, size()), position, earliestDeadline);
  }

  void close() {
    local.trackConflicts(false);
  }
}
