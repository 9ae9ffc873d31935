package io.asymkv.backend.primary;

import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;

/** What a primary counts for monitors. The primary's lock guards changes, and any thread reads. */
public final class PrimaryCounters {
  private final LongAdder expiredLeases = new LongAdder();
  private volatile int leases;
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

  /** Sets who hears how long each append took to commit. It runs under the lock, so it is brief. */
  public void onCommit(LongConsumer listener) {
    onCommit = listener;
  }

  void noteLeases(int held, int expired) {
    leases = held;
    expiredLeases.add(expired);
  }

  void noteCommit(long nanos) {
    onCommit.accept(nanos);
  }
}
