package io.asymkv.mirror.follow;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.backend.pool.FullCopyStart;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Sizes;
import io.asymkv.host.Signal;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.OutboundConnection;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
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
            : start(leader, "asymkv-copy", task -> new FullCopy(task, start.dataBytes()));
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

  /**
   * Fills in the data area of a pool that was made from a {@link FullCopyStart}, a piece at a time,
   * while the pool follows both logs from that checkpoint on.
   *
   * <p>The pool's replay is held while a piece is fetched, and is never ahead of the leader's. So a
   * piece is at least as new as the pool, and whatever was changing in it is stored again by the
   * replays to come. The pool is whole once those have passed the last piece.
   */
  private final class FullCopy implements RetryingTask.Job {
    private static final int PIECE_BYTES = 1 << 20;

    /** Flushing as it goes keeps checkpoints short, and the logs wait for those. */
    private static final long UNFLUSHED_BYTES = 16 << 20;

    private static final long PAUSE_NANOS = MILLISECONDS.toNanos(5);

    private final RetryingTask task;
    private final long end;

    /** Slab 0 holds each pool's own label. */
    private volatile long next = BlockRef.SLAB_BYTES;

    private long flushed;
    private long opTarget;
    private long memTarget;

    FullCopy(RetryingTask task, long dataBytes) {
      this.task = task;
      this.end = dataBytes - dataBytes % BlockRef.SLAB_BYTES;
    }

    String progress() {
      return Sizes.formatBytes(next) + " of " + Sizes.formatBytes(end) + " copied";
    }

    @Override
    public void run(OutboundConnection connection) throws IOException {
      while (next < end) {
        AtomicReference<@Nullable IOException> fault = new AtomicReference<>();
        task.unlessStopped(
            () -> {
              // The logs come first, or the leader would have to wait for them.
              pool.replayCommitted();
              fault.set(pool.<@Nullable IOException>betweenReplays(() -> copyPiece(connection)));
              if (next - flushed >= UNFLUSHED_BYTES) {
                pool.data().persist(flushed, next - flushed);
                flushed = next;
              }
            });
        IOException broken = fault.get();
        if (broken != null) {
          throw broken;
        }
      }
      while (pool.replayState().next() < memTarget
          || pool.reader(LogKind.OP).durable() < opTarget) {
        task.unlessStopped(pool::replayCommitted);
        Signal.sleep(context.host(), PAUSE_NANOS);
      }
      task.unlessStopped(pool::markWhole);
      context.log(Level.INFO, "The full copy of " + Sizes.formatBytes(end) + " is complete.");
    }

    /** Returns the connection's fault, if it has one. A medium's fault is thrown. */
    private @Nullable IOException copyPiece(OutboundConnection connection) {
      long at = next;
      int length = (int) Math.min(PIECE_BYTES, end - at);
      Message request =
          new Message.AskData(context.partition(), pool.epochs().current(), at, length);
      try {
        Message.Data piece = connection.ask(request, Message.Data.class, pool.leaseNanos());
        pool.data().store(at, piece.bytes(), 0, length);
        opTarget = piece.opCommitted();
        memTarget = piece.memCommitted();
        next = at + length;
        return null;
      } catch (IOException e) {
        return e;
      }
    }
  }
}
