package io.asymkv.mirror.follow;

import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.Positions;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.copy.PoolInspector;
import io.asymkv.mirror.protocol.Message;

/**
 * What a pool can do about a leader's history.
 *
 * <p>This is the last line of defence, and does not assume that the right copy was elected: a pool
 * never gives up a record that it knows to be committed, unless an operator has accepted that loss
 * since the pool's last epoch.
 */
public enum FollowDecision {
  /** It cuts its logs where they part from the leader's, and goes on from there. */
  CUT,
  /** It is replaced by a full copy. */
  FULL_COPY,
  /** It has committed records that the leader lacks, and stays as it is. */
  REFUSE;

  /**
   * Decides for a pool that nothing appends to.
   *
   * @param mark read before the history was asked for
   * @param rewoundAt see {@link PartitionRecord}
   */
  public static FollowDecision of(
      Pool pool, Message.History leader, CommitMark mark, int rewoundAt) {
    boolean lossAccepted = pool.epochs().current() < rewoundAt;
    Positions marked =
        PoolInspector.holds(pool, mark)
            ? new Positions(mark.opPosition(), mark.memPosition())
            : new Positions(0, 0);
    boolean canCut = pool.isWhole();
    for (LogKind kind : LogKind.values()) {
      LogReader log = pool.reader(kind);
      long shared =
          Math.min(kind.partingOf(pool.epochs(), leader.epochs()), leader.tails().of(kind));
      if (shared < Math.max(pool.commits().positions().of(kind), marked.of(kind))) {
        return lossAccepted ? FULL_COPY : REFUSE;
      }
      // Without its replay marks, a pool may have replayed more than it knows to be committed.
      canCut &= !(lossAccepted && kind == LogKind.MEM && shared < log.tail());
      canCut &= kind.positionOf(leader.epochs().starts().getFirst()) <= log.start();
    }
    return canCut ? CUT : FULL_COPY;
  }
}
