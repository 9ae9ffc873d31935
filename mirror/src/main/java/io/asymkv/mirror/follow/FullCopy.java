package io.asymkv.mirror.follow;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Sizes;
import io.asymkv.host.Signal;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.OutboundConnection;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Fills in the data area of a pool that was made from a {@link FullCopyStart}, a piece at a time,
 * while the pool follows both logs from that checkpoint on.
 *
 * <p>The pool's replay is held while a piece is fetched, and is never ahead of the leader's. So a
 * piece is at least as new as the pool, and whatever was changing in it is stored again by the
 * replays to come. The pool is whole once those have passed the last piece.
 */
final class FullCopy implements RetryingTask.Job {
  private static final int PIECE_BYTES = 1 << 20;

  /** Flushing as it goes keeps checkpoints short, and the logs wait for those. */
  private static final long UNFLUSHED_BYTES = 16 << 20;

  private static final long PAUSE_NANOS = MILLISECONDS.toNanos(5);

  private final CopyContext context;
  private final Pool pool;
  private final RetryingTask task;
  private final long end;

  /** Slab 0 holds each pool's own label. */
  private volatile long next = BlockRef.SLAB_BYTES;

  private long flushed;
  private long opTarget;
  private long memTarget;

  FullCopy(CopyContext context, Pool pool, RetryingTask task, long dataBytes) {
    this.context = context;
    this.pool = pool;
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
    while (pool.replayState().next() < memTarget || pool.reader(LogKind.OP).durable() < opTarget) {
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
    Message request = new Message.AskData(context.partition(), pool.epochs().current(), at, length);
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
