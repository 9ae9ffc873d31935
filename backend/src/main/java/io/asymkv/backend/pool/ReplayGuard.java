package io.asymkv.backend.pool;

import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets threads read the data area without a lock while one thread replays into it.
 *
 * <p>That thread raises a sequence number before its first store and again after its last, so a
 * reader who sees the same even number before and after has seen one whole data state. So has one
 * who sees the same odd number, and reads no block that the replay changes.
 */
final class ReplayGuard {
  private final AtomicLong sequence = new AtomicLong();

  /** The blocks of the newest replay that has begun, sorted. */
  private volatile long[] changing = new long[0];

  /** Runs a replay's stores. If they throw, their blocks stay closed to readers for good. */
  void replay(long[] sortedBlocks, Runnable stores) {
    changing = sortedBlocks;
    sequence.incrementAndGet();
    VarHandle.storeStoreFence();
    stores.run();
    sequence.incrementAndGet();
  }

  /** Whether a replay has begun and not ended. */
  boolean isMidway() {
    return sequence.get() % 2 != 0;
  }

  /** Returns what {@code loads} makes of some blocks, or null if a replay got in the way. */
  <T> @Nullable T read(long[] blocks, Supplier<T> loads) {
    long before = sequence.get();
    if (before % 2 != 0 && anyChanging(blocks)) {
      return null;
    }
    T result = loads.get();
    VarHandle.acquireFence();
    return sequence.get() == before ? result : null;
  }

  private boolean anyChanging(long[] blocks) {
    long[] sorted = changing;
    for (long block : blocks) {
      if (Arrays.binarySearch(sorted, block) >= 0) {
        return true;
      }
    }
    return false;
  }
}
