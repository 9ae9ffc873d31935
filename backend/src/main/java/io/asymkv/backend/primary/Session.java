package io.asymkv.backend.primary;

import io.asymkv.fabric.Reply;
import io.asymkv.fabric.VersionRange;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the primary remembers of one front-end. None of it is durable. The primary guards it. */
final class Session {
  final long client;

  /** When it last sent anything. */
  long heardAt;

  /** Whether it has said goodbye. A request that was still on its way must not revive it. */
  boolean left;

  /** Whether it has a lease, and until when. */
  boolean leased;

  long leaseUntil;

  /** Whether it is able to fold. */
  boolean folds;

  /** Whether it takes its read lease from its lease grants. */
  boolean wantsExclusive;

  /** Its read lease, and the sequence number of its newest request for one. */
  @Nullable ReadLeaseHolder readLease;

  long readLeaseSequence;

  final DelayBudget delays = new DelayBudget();

  /** The last lease grant that it was sent, and the serials of the last that promised anything. */
  Reply.@Nullable LeaseGrant told;

  long lastLeaseSerial;
  long lastExclusiveSerial;

  /** The serial of the last lease grant that it has acted on. */
  long confirmed;

  /** Whether it has asked to write, and when it last did. */
  boolean hasWritten;

  long wroteAt;

  /** Its newest append that was taken or refused in this epoch, and the reply for it. */
  long sequence = -1;

  @Nullable Reply verdict;

  /** Until when it holds fold records back, if it does. */
  boolean holding;

  long holdUntil;

  /** The length of that hold, and the replayed position at which it began. */
  long holdNanos;

  long heldAt;

  /** Its pins by id, which end with its lease, and the highest id that it has given up. */
  final Map<Long, VersionRange> pins = new LinkedHashMap<>();

  long lastUnpinned;

  Session(long client) {
    this.client = client;
  }

  boolean hasExclusive() {
    return readLease != null && readLease.exclusive;
  }
}
