package io.asymkv.frontend.sdk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.StoreException;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.write.PendingWrite;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import io.asymkv.host.Signal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Completes callers' futures, away from the threads that do the store's work.
 *
 * <p>A callback may block for as long as it likes. One thread runs them while it keeps up, and a
 * watchdog adds more whenever the oldest completion has waited for a moment. It is thread-safe.
 *
 * <p>The JDK's pools grow by a queue's length, not its age, and the simulation cannot run them.
 */
final class Completions {
  private static final long OVERDUE_NANOS = MILLISECONDS.toNanos(2);
  private static final long IDLE_NANOS = SECONDS.toNanos(1);
  private static final int MAX_THREADS = 1024;
  private static final int MAX_WAITING = 1 << 17;
  private static final int MAX_READS = 1024;
  private static final int MAX_TRANSACTIONS = 1 << 15;

  private final Host host;
  private final long timeoutNanos;
  private final Queue<Runnable> queue = new ConcurrentLinkedQueue<>();
  private final AtomicLong added = new AtomicLong();
  private final AtomicLong taken = new AtomicLong();
  private final AtomicInteger reads = new AtomicInteger();

  /** The threads that are awake, whether they are stuck in a callback or not. */
  private final AtomicInteger awake = new AtomicInteger();

  private final AtomicBoolean watched = new AtomicBoolean();
  private final Mutex mutex = new Mutex();
  private final Deque<Signal> idle = new ArrayDeque<>();

  Completions(Host host, long timeoutNanos) {
    this.host = host;
    this.timeoutNanos = timeoutNanos;
  }

  /** Hears how a call ended. It does not block. */
  interface Listener<T extends @Nullable Object> {
    void done(@Nullable T result, @Nullable Throwable failure);
  }

  /** Starts a write, which is handed the listener that completes its future. */
  CompletableFuture<Void> write(Consumer<PendingWrite.Listener> start) {
    return this.<Void>start(listener -> start.accept(failure -> listener.done(null, failure)));
  }

  /** The same, for a transaction, which counts among its partition's until it ends. */
  <T extends @Nullable Object> CompletableFuture<T> transact(
      AtomicInteger transactions, Consumer<Listener<T>> start) {
    return start(
        listener -> {
          awaitRoom(() -> transactions.get() >= MAX_TRANSACTIONS);
          start.accept(
              (result, failure) -> {
                transactions.decrementAndGet();
                listener.done(result, failure);
              });
          transactions.incrementAndGet();
        });
  }

  private <T extends @Nullable Object> CompletableFuture<T> start(Consumer<Listener<T>> start) {
    CompletableFuture<T> future = new CompletableFuture<>();
    try {
      awaitRoom();
      start.accept((result, failure) -> complete(future, result, failure));
    } catch (StoreException e) {
      future.completeExceptionally(e);
    }
    return future;
  }

  /** Runs a read in the background. */
  <T extends @Nullable Object> CompletableFuture<T> read(Supplier<T> read) {
    CompletableFuture<T> future = new CompletableFuture<>();
    try {
      awaitRoom();
    } catch (StoreException e) {
      future.completeExceptionally(e);
      return future;
    }
    reads.incrementAndGet();
    host.startBrief(
        () -> {
          try {
            complete(future, read.get(), null);
          } catch (RuntimeException | Error e) {
            complete(future, null, e);
          } finally {
            reads.decrementAndGet();
          }
        });
    return future;
  }

  private void awaitRoom() {
    awaitRoom(() -> added.get() - taken.get() > MAX_WAITING || reads.get() >= MAX_READS);
  }

  private void awaitRoom(BooleanSupplier full) {
    Deadline deadline = null;
    while (full.getAsBoolean()) {
      deadline = deadline != null ? deadline : Deadline.after(host, timeoutNanos);
      if (!deadline.allowsWaiting()) {
        throw Deadline.giveUp("too many asynchronous calls are under way");
      }
      host.parkNanos(OVERDUE_NANOS / 16);
    }
  }

  @SuppressWarnings("NullAway") // The value is null only for a future that allows it.
  private <T extends @Nullable Object> void complete(
      CompletableFuture<T> future, @Nullable T value, @Nullable Throwable failure) {
    queue.add(
        failure == null
            ? () -> future.complete(value)
            : () -> future.completeExceptionally(failure));
    added.incrementAndGet();
    if (awake.get() == 0) {
      addThread();
    }
    if (!watched.get() && watched.compareAndSet(false, true)) {
      host.start("asymkv-completion-watch", this::watch);
    }
  }

  private void addThread() {
    awake.incrementAndGet();
    Signal sleeper = mutex.<@Nullable Signal>get(idle::pollFirst);
    if (sleeper != null) {
      sleeper.raise();
    } else {
      host.start("asymkv-completion", this::work);
    }
  }

  private void work() {
    Signal wake = new Signal(host);
    do {
      for (Runnable next = queue.poll(); next != null; next = queue.poll()) {
        taken.incrementAndGet();
        next.run();
        // An interrupt that a callback leaves behind must not reach the next one.
        Thread.interrupted();
      }
      // The thread that woke this one may have more to add, and be waiting for its processor.
      host.giveWay();
    } while (!queue.isEmpty() || sleep(wake));
  }

  /** Waits for more work, and says whether there is some. */
  private boolean sleep(Signal wake) {
    mutex.run(() -> idle.addFirst(wake));
    if (awake.decrementAndGet() == 0 && !queue.isEmpty()) {
      addThread();
    }
    return wake.await(IDLE_NANOS)
        || (!mutex.get(() -> idle.remove(wake)) && wake.await(Signal.FOREVER));
  }

  private void watch() {
    int threadsToAdd = 1;
    for (long quietSince = host.nanoTime(); ; ) {
      long waitingBefore = added.get();
      Signal.sleep(host, OVERDUE_NANOS);
      long overdue = waitingBefore - taken.get();
      for (int i = 0; i < Math.min(overdue, threadsToAdd) && awake.get() < MAX_THREADS; i++) {
        addThread();
      }
      threadsToAdd = overdue > 0 ? Math.min(2 * threadsToAdd, 64) : 1;
      if (overdue > 0 || added.get() != waitingBefore) {
        quietSince = host.nanoTime();
      } else if (host.nanoTime() - quietSince > IDLE_NANOS / 10) {
        watched.set(false);
        if (queue.isEmpty() || !watched.compareAndSet(false, true)) {
          return;
        }
      }
    }
  }
}
