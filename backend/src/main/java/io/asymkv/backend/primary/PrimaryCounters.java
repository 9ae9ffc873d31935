package io.asymkv.backend.primary;

import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;

/** What a primary counts for monitors. The primary's lock guards changes, and any thread reads. */
public final class PrimaryCounters {
  private final LongAdder expiredLeases = new LongAdder();
  private final LongAdder readLeaseWaitNanos = new LongAdder();
  private final LongAdder readLeaseSuspensions = new LongAdder();
  private volatile int leases;
  private volatile int readLeases;
  private volatile LongConsumer onCommit = nanos -> {};

  PrimaryCounters() {}

  /** The front-ends that have a lease. */
  public int leases() {
    return leases;
  }

  /** The leases that ran out, since their front-ends went without a goodbye. */
  public long expiredLeases() {
    return expiredLeases.sum();
  }

  /** The front-ends that have a read lease. */
  public int readLeases() {
    return readLeases;
  }

  /** For how long durable records have waited for the holders of read leases, summed over those. */
  public long readLeaseWaitNanos() {
    return readLeaseWaitNanos.sum();
  }

  /** How often a front-end was denied read leases for a while, because it held commits up. */
  public long readLeaseSuspensions() {
    return readLeaseSuspensions.sum();
  }

  /** Sets who hears how long each append took to commit. It runs under the lock, so it is brief. */
  public void onCommit(LongConsumer listener) {
    onCommit = listener;
  }

  void noteReadLeaseWait(long nanos, boolean suspended) {
    readLeaseWaitNanos.add(nanos);
    readLeaseSuspensions.add(suspended ? 1 : 0);
  }

  void noteLeases(int held, int heldForReads, int expired) {
    leases = held;
    readLeases = heldForReads;
    expiredLeases.add(expired);
  }

  void noteCommit(long nanos) {
    onCommit.accept(nanos);
  }
}
