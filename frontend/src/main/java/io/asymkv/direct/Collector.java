package io.asymkv.direct;

import io.asymkv.structure.Index;
import java.lang.System.Logger.Level;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;

/**
 * Finds out once, after a restart, what the inherited pages hold. All else in them is free space,
 * whatever a power cut leaked included. It walks a {@link RestartState} with no lock, and takes the
 * pool's write lock only to hand the result to the allocator.
 */
final class Collector {
  private static final System.Logger LOG = System.getLogger(Collector.class.getName());
  private static final long MAX_SNAPSHOT_BYTES = 64 << 20;

  private final String poolName;
  private final Index index;
  private final long anchor;
  private final int inheritedPages;
  private final DirectMemory memory;
  private final Allocator allocator;
  private final Lock writeLock;
  private final AtomicBoolean started = new AtomicBoolean();
  private final CompletableFuture<Boolean> done = new CompletableFuture<>();
  private volatile @Nullable RestartState snapshot;
  private volatile boolean abandoned;

  Collector(
      String poolName,
      Index index,
      Header header,
      DirectMemory memory,
      Allocator allocator,
      Lock writeLock) {
    this.poolName = poolName;
    this.index = index;
    this.anchor = header.anchor();
    this.inheritedPages = header.usedPages();
    this.memory = memory;
    this.allocator = allocator;
    this.writeLock = writeLock;
    this.snapshot = memory.beginSnapshot();
  }

  /** Collects, or waits for the thread that does. The caller holds no lock. */
  void run() {
    RestartState start = snapshot;
    if (start != null && !started.getAndSet(true)) {
      ReachableBlocks reachable = null;
      try {
        reachable = ReachableBlocks.take(index, start, anchor, inheritedPages);
      } catch (RuntimeException e) {
        if (!abandoned) {
          LOG.log(Level.ERROR, "Cannot find the free space in " + poolName, e);
        }
      } finally {
        sweep(start, reachable);
      }
    }
    done.join();
  }

  /** Waits for the collection, but no longer than this. */
  void await(long millis) {
    done.copy().completeOnTimeout(false, millis, TimeUnit.MILLISECONDS).join();
  }

  boolean isDone() {
    return done.isDone();
  }

  /** Whether writers have changed so much meanwhile that they must wait. */
  boolean isBehind() {
    RestartState current = snapshot;
    return current != null && current.heldBytes() > MAX_SNAPSHOT_BYTES;
  }

  /** Says that the medium is about to close, which ends the walk at its next read. */
  void abandon() {
    abandoned = true;
  }

  /** A walk that met damage may have missed live blocks, so then nothing inherited is reused. */
  private void sweep(RestartState start, @Nullable ReachableBlocks reachable) {
    writeLock.lock();
    try {
      memory.endSnapshot();
      snapshot = null;
      if (reachable != null && reachable.problems().isEmpty()) {
        allocator.adopt(reachable.pages());
        start.freed().forEach(allocator::free);
      } else if (reachable != null) {
        LOG.log(Level.ERROR, "{0}: {1}", poolName, reachable.problems().getFirst());
      }
    } finally {
      done.complete(true);
      writeLock.unlock();
    }
  }
}
