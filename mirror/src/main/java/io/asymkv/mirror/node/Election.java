package io.asymkv.mirror.node;

import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.PoolInspector;
import io.asymkv.mirror.follow.Follower;
import io.asymkv.mirror.protocol.CopyReport;
import java.io.IOException;
import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;

/**
 * Says when a copy may take a partition over, and claims it in ZooKeeper. The thread that decides
 * on roles owns it.
 *
 * <p>A lease that was not released must have been seen unchanged for its whole length, on this
 * node's clock. That is the one wait that safety rests on. The others only settle who goes first.
 */
final class Election {
  /** How many leases the first member has for making its pool, before another begins. */
  private static final int FIRST_EPOCH_LEASES = 15;

  /** After how many leases without a word from a live leader a mirror asks to take its place. */
  private static final int CUT_OFF_LEASES = 2;

  /**
   * An epoch that this copy has taken in ZooKeeper.
   *
   * @param sentAt when that write was sent
   * @param presumedDead the last leader, if its lease had to be waited out
   */
  record Claim(
      PartitionRecord record, LeaseRecord lease, long sentAt, @Nullable CopyId presumedDead) {}

  private final CopyContext context;
  private @Nullable Versioned<LeaseRecord> watched;
  private long since;

  Election(CopyContext context) {
    this.context = context;
  }

  /** Notes the lease's record as it has just been read. */
  void observe(Versioned<LeaseRecord> lease) {
    if (!lease.equals(watched)) {
      watched = lease;
      since = context.host().nanoTime();
    }
  }

  /** Starts the wait over, so that a leader gets its chance to renew after an outage. */
  void forget() {
    watched = null;
  }

  boolean isEligible(PartitionRecord record, Pool pool) {
    return record.epoch() == 0
        ? !context.logOnly()
        : pool.isWhole() && record.inSync().contains(context.copy(pool));
  }

  /** How much longer the observed lease has to stay as it is. */
  long remainingNanos(PartitionRecord record, LeaseRecord lease) {
    long wait = lease.nanos();
    if (lease.released()) {
      boolean first = record.successor() == null || context.node().equals(record.successor());
      wait = first ? 0 : record.epoch() == 0 ? FIRST_EPOCH_LEASES * wait : wait / 2;
    }
    return since + wait + (context.logOnly() ? 2 * lease.nanos() : 0) - context.host().nanoTime();
  }

  /** Whether a log-only copy is the last hope of a node that could serve, were it in sync. */
  boolean hasFullMember(PartitionRecord record, long timeoutNanos) throws IOException {
    for (String member : record.placement().members()) {
      Versioned<NodeRecord> node = context.metadata().node(member).read();
      if (node != null
          && node.value().kind() != NodeRecord.Kind.LOG_ONLY
          && context.peers().answers(member, timeoutNanos)) {
        return true;
      }
    }
    return false;
  }

  /** Raises the epoch if neither record has changed, or returns null. */
  @Nullable Claim claim(CopyId self, Versioned<PartitionRecord> seen, Versioned<LeaseRecord> old)
      throws IOException {
    context.clock().requireSecondClock();
    CopyId last = seen.value().leader();
    boolean released = old.value().released();
    String change = describeChange(last, released);
    PartitionRecord next = seen.value().ledBy(self).noting(context.clock().millis(), change);
    LeaseRecord lease =
        new LeaseRecord(
            next.epoch(), context.metadata().leaseNanos(), false, old.value().committed());
    long sentAt = context.host().nanoTime();
    if (!context
        .metadata()
        .write(context.record().replacing(seen, next), context.lease().replacing(old, lease))) {
      return null;
    }
    context.log(Level.INFO, "Epoch " + next.epoch() + ": " + change + ".");
    return new Claim(next, lease, sentAt, released ? null : last);
  }

  /**
   * Ends the epoch of a leader that lacks this copy's committed records, and takes it out of the
   * set. Its lease is waited out as after a crash.
   *
   * <p>Only a copy that is still in sync and holds the mark may. The leader has then committed
   * nothing of its own. Otherwise both sides may have, and an operator has to choose.
   */
  void depose(Pool pool, Versioned<PartitionRecord> seen, Versioned<LeaseRecord> old)
      throws IOException {
    LeaseRecord lease = old.value();
    CopyId leader = seen.value().leader();
    if (leader != null
        && isEligible(seen.value(), pool)
        && PoolInspector.holds(pool, lease.committed())) {
      String change =
          context.node() + " deposed " + leader.node() + ", which lacks committed writes";
      PartitionRecord next = seen.value().withoutLeader().noting(context.clock().millis(), change);
      LeaseRecord unheld = new LeaseRecord(next.epoch(), lease.nanos(), false, lease.committed());
      if (context
          .metadata()
          .write(context.record().replacing(seen, next), context.lease().replacing(old, unheld))) {
        context.log(Level.WARNING, "Epoch " + next.epoch() + ": " + change + ".");
      }
    }
  }

  private String describeChange(@Nullable CopyId last, boolean released) {
    if (context.logOnly()) {
      return context.node() + " is filling a back-end from its logs";
    }
    if (last == null || last.node().equals(context.node())) {
      return context.node() + (last == null ? " began" : " resumed");
    }
    return context.node()
        + " took over from "
        + last.node()
        + (released ? " as planned" : ", whose lease ran out");
  }

  /**
   * A live leader would have removed a mirror that cannot reach it, unless that leaves too few. It
   * then takes no writes, and a mirror that could is the better primary.
   */
  void offerToLead(Versioned<PartitionRecord> seen, LeaseRecord lease, @Nullable Follower following)
      throws IOException {
    PartitionRecord record = seen.value();
    if (following != null
        && following.epoch() == record.epoch()
        && following.silenceNanos() > CUT_OFF_LEASES * lease.nanos()
        && following.role() == CopyReport.Role.WAITING
        && record.successor() == null
        && !context.logOnly()
        && couldTakeWrites(record, lease.nanos() / 4)) {
      context
          .metadata()
          .write(context.record().replacing(seen, record.withSuccessor(context.node())));
    }
  }

  /** Whether enough members are in reach for this copy to take writes as the primary. */
  private boolean couldTakeWrites(PartitionRecord record, long timeoutNanos) {
    long others =
        context.othersIn(record).stream()
            .filter(node -> !node.equals(record.primary()))
            .filter(node -> context.peers().answers(node, timeoutNanos))
            .count();
    return 1 + others >= context.config().minInSync();
  }
}
