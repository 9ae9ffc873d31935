package io.asymkv.mirror.node;

import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.Copy;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Records.Versioned;
import io.asymkv.mirror.copy.Post;
import io.asymkv.mirror.copy.Survey;
import io.asymkv.mirror.follow.Follower;
import io.asymkv.mirror.wire.CopyReport;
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
final class Candidacy {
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
  record Mandate(
      PartitionRecord record, LeaseRecord lease, long sentAt, @Nullable Copy presumedDead) {}

  private final Post post;
  private @Nullable Versioned<LeaseRecord> watched;
  private long since;

  Candidacy(Post post) {
    this.post = post;
  }

  /** Notes the lease's record as it has just been read. */
  void observe(Versioned<LeaseRecord> lease) {
    if (!lease.equals(watched)) {
      watched = lease;
      since = post.host().nanoTime();
    }
  }

  /** Starts the wait over, so that a leader gets its chance to renew after an outage. */
  void forget() {
    watched = null;
  }

  boolean isEligible(PartitionRecord record, Pool pool) {
    return record.epoch() == 0
        ? !post.logOnly()
        : pool.isWhole() && record.inSync().contains(post.copy(pool));
  }

  /** How much longer the observed lease has to stay as it is. */
  long remainingNanos(PartitionRecord record, LeaseRecord lease) {
    long wait = lease.nanos();
    if (lease.released()) {
      boolean first = record.successor() == null || post.node().equals(record.successor());
      wait = first ? 0 : record.epoch() == 0 ? FIRST_EPOCH_LEASES * wait : wait / 2;
    }
    return since + wait + (post.logOnly() ? 2 * lease.nanos() : 0) - post.host().nanoTime();
  }

  /** Whether a log-only copy is the last hope of a node that could serve, were it in sync. */
  boolean hasHeir(PartitionRecord record, long timeoutNanos) throws IOException {
    for (String member : record.placement().members()) {
      Versioned<NodeRecord> node = post.ledger().node(member).read();
      if (node != null
          && node.value().kind() != NodeRecord.Kind.LOG_ONLY
          && post.peers().answers(member, timeoutNanos)) {
        return true;
      }
    }
    return false;
  }

  /** Raises the epoch if neither record has changed, or returns null. */
  @Nullable Mandate claim(Copy self, Versioned<PartitionRecord> seen, Versioned<LeaseRecord> old)
      throws IOException {
    post.clock().requireSecondClock();
    Copy last = seen.value().leader();
    boolean released = old.value().released();
    String change = describeChange(last, released);
    PartitionRecord next = seen.value().ledBy(self).noting(post.clock().millis(), change);
    LeaseRecord lease =
        new LeaseRecord(next.epoch(), post.ledger().leaseNanos(), false, old.value().committed());
    long sentAt = post.host().nanoTime();
    if (!post.ledger()
        .write(post.record().replacing(seen, next), post.lease().replacing(old, lease))) {
      return null;
    }
    post.log(Level.INFO, "Epoch " + next.epoch() + ": " + change + ".");
    return new Mandate(next, lease, sentAt, released ? null : last);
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
    Copy leader = seen.value().leader();
    if (leader != null && isEligible(seen.value(), pool) && Survey.holds(pool, lease.committed())) {
      String change = post.node() + " deposed " + leader.node() + ", which lacks committed writes";
      PartitionRecord next = seen.value().withoutLeader().noting(post.clock().millis(), change);
      LeaseRecord unheld = new LeaseRecord(next.epoch(), lease.nanos(), false, lease.committed());
      if (post.ledger()
          .write(post.record().replacing(seen, next), post.lease().replacing(old, unheld))) {
        post.log(Level.WARNING, "Epoch " + next.epoch() + ": " + change + ".");
      }
    }
  }

  private String describeChange(@Nullable Copy last, boolean released) {
    if (post.logOnly()) {
      return post.node() + " is filling a back-end from its logs";
    }
    if (last == null || last.node().equals(post.node())) {
      return post.node() + (last == null ? " began" : " resumed");
    }
    return post.node()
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
        && !post.logOnly()
        && couldTakeWrites(record, lease.nanos() / 4)) {
      post.ledger().write(post.record().replacing(seen, record.withSuccessor(post.node())));
    }
  }

  /** Whether enough members are in reach for this copy to take writes as the primary. */
  private boolean couldTakeWrites(PartitionRecord record, long timeoutNanos) {
    long others =
        post.othersIn(record).stream()
            .filter(node -> !node.equals(record.primary()))
            .filter(node -> post.peers().answers(node, timeoutNanos))
            .count();
    return 1 + others >= post.charter().minInSync();
  }
}
