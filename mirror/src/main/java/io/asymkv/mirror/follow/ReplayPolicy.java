package io.asymkv.mirror.follow;

import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Decides when a mirror replays. It is thread-safe.
 *
 * <p>An ordinary one does so at once, to be ready for takeover. A log-only one leaves its data area
 * alone as a base image, and advances it in bulk when a quarter of a log has gathered.
 */
final class ReplayPolicy {
  private final Pool pool;
  private final boolean lazy;
  private final AtomicLong committed = new AtomicLong();

  ReplayPolicy(Pool pool, boolean lazy) {
    this.pool = pool;
    this.lazy = lazy;
  }

  /** Takes the leader's word for how far a log is committed. */
  void noteCommitted(LogKind log, long position) {
    if (log == LogKind.OP) {
      pool.commits().learn(log, position);
      return;
    }
    committed.accumulateAndGet(position, Math::max);
    if (!lazy || !pool.isWhole() || hasGathered()) {
      catchUp();
    }
  }

  private boolean hasGathered() {
    LogReader ops = pool.reader(LogKind.OP);
    LogReader mem = pool.reader(LogKind.MEM);
    return ops.tail() - pool.opLogState().unfoldedFrom() > ops.span() / 4
        || mem.tail() - pool.commits().memLog() > mem.span() / 4;
  }

  /** Has all that is known to be committed replayed in the background. */
  void catchUp() {
    pool.commits().learn(LogKind.MEM, committed.get());
    // Without this, replays would grow the data area a slab at a time.
    pool.growth().ensure(pool.replayState().dataState().claimedBytes());
  }
}
