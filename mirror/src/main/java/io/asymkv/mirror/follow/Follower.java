package io.asymkv.mirror.follow;

import io.asymkv.backend.pool.FullCopyStart;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.format.BlockRef;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A copy that follows the leader of one epoch, whose history its pool has durably adopted.
 *
 * <p>The thread of the role's actions starts and closes it. Any may ask it questions.
 */
public final class Follower {
  private final CopyContext context;
  private final Pool pool;
  private final int epoch;
  private final ReplayPolicy replay;
  private final List<RetryingTask> tasks = new ArrayList<>();
  private final LogReceiver ops;
  private final @Nullable FullCopy copy;
  private volatile boolean behind;

  /**
   * Starts following.
   *
   * @param start what the pool has just been made from, or null if it is whole
   */
  public Follower(CopyContext context, Pool pool, String leader, @Nullable FullCopyStart start) {
    this.context = context;
    this.pool = pool;
    this.epoch = pool.epochs().current();
    this.replay = new ReplayPolicy(pool, context.logOnly());
    this.ops = start(leader, "asymkv-op-receiver", task -> receiver(LogKind.OP, task));
    start(leader, "asymkv-mem-receiver", task -> receiver(LogKind.MEM, task));
    this.copy =
        start == null
            ? null
            : start(leader, "asymkv-copy", e -> new FullCopy(context, pool, e, start.dataBytes()));
  }

  private <J extends RetryingTask.Job> J start(
      String leader, String name, Function<RetryingTask, J> create) {
    RetryingTask task = new RetryingTask(context, leader, pool.leaseNanos());
    J job = create.apply(task);
    tasks.add(task);
    task.start(name, job, pool::fail);
    return job;
  }

  private LogReceiver receiver(LogKind log, RetryingTask task) {
    Runnable onBehind =
        () -> {
          behind = true;
          context.wake().run();
        };
    return new LogReceiver(context, pool, log, task, replay, onBehind);
  }

  public int epoch() {
    return epoch;
  }

  /** Whether the leader no longer has the records that this copy needs. */
  public boolean isBehind() {
    return behind;
  }

  /** For how long the leader has sent nothing, or 0 while it is connected. */
  public long cutOffNanos() {
    return role() == CopyReport.Role.WAITING ? context.host().nanoTime() - ops.heardAt() : 0;
  }

  public CopyReport.Role role() {
    if (!tasks.getFirst().obstacle().isEmpty()) {
      return CopyReport.Role.WAITING;
    }
    return pool.isWhole() ? CopyReport.Role.MIRROR : CopyReport.Role.COPYING;
  }

  public String note() {
    String obstacle = tasks.getFirst().obstacle();
    return obstacle.isEmpty() && copy != null && !pool.isWhole() ? copy.progress() : obstacle;
  }

  /** Replays all that is known to be committed, even in a log-only copy. */
  public void catchUp() {
    replay.catchUp();
    pool.replayCommitted();
  }

  /** Reads a block as of a position that the leader has replayed, and is holding. */
  public Message read(long block, long replayed) {
    replay.noteCommitted(LogKind.MEM, replayed);
    catchUp();
    return pool.betweenReplays(
        () -> {
          if (!pool.isWhole()
              || pool.replayState().next() != replayed
              || !BlockRef.isWellFormed(block)
              || BlockRef.offset(block) >= pool.growth().size()) {
            return new Message.Refusal("it does not have that block at that position");
          }
          byte[] image = new byte[BlockRef.capacity(block)];
          pool.data().load(BlockRef.offset(block), image, 0, image.length);
          return new Message.Data(image, pool.commits().opLog().position(), replayed);
        });
  }

  /** Stops. Nothing is appended after it returns. */
  public void close() {
    tasks.forEach(RetryingTask::stop);
  }
}
