package io.asymkv.host;

import java.lang.foreign.Arena;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * An arena that one thread may close while others use its memory.
 *
 * <p>Closing a plain shared arena makes the JVM interrupt each thread that is in the middle of an
 * access, and nothing tells that interrupt from one that the application meant. So a thread that
 * may race with {@link #close} accesses the memory between {@link #enter} and {@link #leave}, and
 * the last one to leave frees it. Nobody waits.
 *
 * <p>The threads inside are counted in stripes, so that readers seldom share a cache line.
 */
public final class SharedArena implements AutoCloseable {
  private static final int STRIPES = 16;
  private static final int INTS_PER_STRIPE = 128 / Integer.BYTES;

  /** The sign bit of a stripe's count. Once it is set, the count only falls. */
  private static final int CLOSED = Integer.MIN_VALUE;

  private final Arena arena = Arena.ofShared();
  private final AtomicIntegerArray counts = new AtomicIntegerArray(STRIPES * INTS_PER_STRIPE);
  private final AtomicInteger stripesLeft = new AtomicInteger(STRIPES);
  private final AtomicBoolean closed = new AtomicBoolean();

  /** What to map or allocate in. Only this class closes it. */
  public Arena arena() {
    return arena;
  }

  /**
   * Keeps the memory until this thread calls {@link #leave}.
   *
   * @throws IllegalStateException if the arena has been closed
   */
  public void enter() {
    if (counts.getAndUpdate(ownStripe(), count -> count < 0 ? count : count + 1) < 0) {
      throw new IllegalStateException("The memory is closed.");
    }
  }

  public void leave() {
    if (counts.decrementAndGet(ownStripe()) == CLOSED) {
      stripeEmptied();
    }
  }

  /** Lets nobody else in. The memory is freed at once if no thread is inside. */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      for (int stripe = 0; stripe < STRIPES; stripe++) {
        if (counts.getAndAdd(stripe * INTS_PER_STRIPE, CLOSED) == 0) {
          stripeEmptied();
        }
      }
    }
  }

  private void stripeEmptied() {
    if (stripesLeft.decrementAndGet() == 0) {
      arena.close();
    }
  }

  private static int ownStripe() {
    return (int) (Thread.currentThread().threadId() % STRIPES) * INTS_PER_STRIPE;
  }
}
