package io.asymkv.mirror.lead;

import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.host.Worker;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.PoolInspector;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.function.Supplier;

/**
 * The leader's lease from ZooKeeper, renewed on a thread that does nothing else.
 *
 * <p>Another copy may take over once it has seen the lease's record unchanged for a whole lease.
 * The last change came after the write was sent, so counting from the sending, less a tenth for
 * clocks that drift, ends first.
 *
 * <p>Each renewal records how far the logs are committed, so that a copy whose files are put back
 * knows it. The lease is given up for good if this machine itself seems to have been moved in time.
 */
final class LeaderLease {
  private static final int RENEWALS_PER_LEASE = 8;

  /** A longer lapse may be a jump of the monotonic clock, which the partition's time follows. */
  private static final int LONGEST_LAPSE_LEASES = 15;

  private final CopyContext context;
  private final Pool pool;
  private final LeaseRecord lease;
  private final Supplier<CommitMark> committed;
  private final Worker worker;
  private volatile long untilNanos;
  private volatile boolean over;
  private long dueAt;
  private boolean lapsed;

  /** Takes over from the write that began the epoch, which was sent at that time. */
  LeaderLease(
      CopyContext context,
      Pool pool,
      LeaseRecord lease,
      long sentAt,
      Supplier<CommitMark> committed) {
    this.context = context;
    this.pool = pool;
    this.lease = lease;
    this.committed = committed;
    this.worker = new Worker(context.host());
    extendFrom(sentAt);
  }

  void start() {
    worker.start("asymkv-lease-renewal", this::renew, pool::fail);
  }

  long remainingNanos() {
    return over ? 0 : untilNanos - context.host().nanoTime();
  }

  /** Whether it will not be renewed again, so that this copy must take over anew to lead. */
  boolean isOver() {
    return over;
  }

  private void extendFrom(long sentAt) {
    untilNanos = sentAt + lease.nanos() / 10 * 9;
    dueAt = sentAt + lease.nanos() / RENEWALS_PER_LEASE;
  }

  private long renew() {
    // Right after a takeover, a write would only stand before the reads of mirrors and front-ends.
    long early = dueAt - context.host().nanoTime();
    if (early > 0) {
      return early;
    }
    try {
      Versioned<LeaseRecord> seen = context.lease().read();
      LeaseRecord next = new LeaseRecord(lease.epoch(), lease.nanos(), false, committed.get());
      long sentAt = context.host().nanoTime();
      if (seen == null || !seen.value().isHeldIn(lease.epoch())) {
        context.wake().run();
      } else if (!PoolInspector.holds(pool, seen.value().committed())) {
        return giveUp("This machine has been put back to an earlier state.");
      } else if (sentAt - untilNanos > LONGEST_LAPSE_LEASES * lease.nanos()) {
        return giveUp("The lease ran out too long ago to be renewed.");
      } else if (context.write(context.lease().replacing(seen, next))) {
        extendFrom(sentAt);
        lapsed = false;
        return 0;
      }
    } catch (IOException e) {
      if (!lapsed && remainingNanos() <= 0) {
        lapsed = true;
        context.log(
            Level.WARNING, "The lease has run out, and nothing is served. " + e.getMessage());
      }
    }
    return lease.nanos() / (4 * RENEWALS_PER_LEASE);
  }

  private long giveUp(String why) {
    context.log(Level.WARNING, why);
    giveUp();
    context.wake().run();
    return 0;
  }

  /** Ends it for good, without waiting for a renewal that is under way. */
  void giveUp() {
    over = true;
    worker.askToStop();
  }

  /** Stops renewing and relying on the lease. */
  void end() {
    worker.stop();
    untilNanos = context.host().nanoTime();
  }
}
