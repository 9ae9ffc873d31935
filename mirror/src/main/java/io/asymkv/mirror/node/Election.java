package io.asymkv.mirror.node;

import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.PoolInspector;
import java.io.IOException;
import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;

/** The writes to ZooKeeper that change who leads. {@link RoleMachine} says when each is due. */
record Election(CopyContext context) {

  /**
   * An epoch that this copy has taken in ZooKeeper.
   *
   * @param sentAt when that write was sent
   * @param presumedDead the last leader, if its lease had to be waited out
   */
  record Claim(
      PartitionRecord record, LeaseRecord lease, long sentAt, @Nullable CopyId presumedDead) {}

  /** Whether a member that is not log-only answers. */
  boolean canReachServingMember(PartitionRecord record, long timeoutNanos) throws IOException {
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
    if (!context.write(
        context.record().replacing(seen, next), context.lease().replacing(old, lease))) {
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
        && seen.value().inSync().contains(context.copy(pool))
        && PoolInspector.holds(pool, lease.committed())) {
      String change =
          context.node() + " deposed " + leader.node() + ", which lacks committed writes";
      PartitionRecord next = seen.value().withoutLeader().noting(context.clock().millis(), change);
      LeaseRecord unheld = new LeaseRecord(next.epoch(), lease.nanos(), false, lease.committed());
      if (context.write(
          context.record().replacing(seen, next), context.lease().replacing(old, unheld))) {
        context.log(Level.WARNING, "Epoch " + next.epoch() + ": " + change + ".");
      }
    }
  }

  private String describeChange(@Nullable CopyId last, boolean released) {
    if (context.logOnly()) {
      return context.node() + " is filling a copy that can serve";
    }
    if (last == null || last.node().equals(context.node())) {
      return context.node() + (last == null ? " began" : " resumed");
    }
    String why = released ? " as planned" : ", whose lease ran out";
    return context.node() + " took over from " + last.node() + why;
  }

  /** Names this copy as the successor, if it could take writes as the primary. */
  void offerToLead(Versioned<PartitionRecord> seen, LeaseRecord lease) throws IOException {
    PartitionRecord record = seen.value();
    long others =
        context.othersIn(record).stream()
            .filter(node -> !node.equals(record.primary()))
            .filter(node -> context.peers().answers(node, lease.nanos() / 4))
            .count();
    if (1 + others >= context.config().minInSync()) {
      PartitionRecord next = record.withSuccessor(context.node());
      context.write(context.record().replacing(seen, next));
    }
  }
}
