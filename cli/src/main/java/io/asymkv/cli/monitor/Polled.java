package io.asymkv.cli.monitor;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.StoreException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Something that is slow to find out, and that anyone may ask for. It is looked up only on demand,
 * one look at a time and at most a few a second, however many ask. It is thread-safe.
 */
final class Polled<T> {
  private static final long FRESH_NANOS = MILLISECONDS.toNanos(400);
  private static final long WAIT_MILLIS = 500;

  /** What a look found, or why it found nothing, and when it ended on the monotonic clock. */
  record Result<T>(@Nullable T value, String problem, long atNanos) {}

  private final Supplier<T> look;
  private volatile Result<T> last =
      new Result<>(null, "There is no answer yet.", System.nanoTime() - FRESH_NANOS);
  private CompletableFuture<Void> underWay = CompletableFuture.completedFuture(null);

  Polled(Supplier<T> look) {
    this.look = look;
  }

  /** Returns a new finding if one comes soon, and otherwise the last. */
  Result<T> get() {
    renew().copy().completeOnTimeout(null, WAIT_MILLIS, MILLISECONDS).join();
    return last;
  }

  private synchronized CompletableFuture<Void> renew() {
    if (underWay.isDone() && System.nanoTime() - last.atNanos() >= FRESH_NANOS) {
      underWay =
          CompletableFuture.runAsync(
              this::find, task -> Thread.ofPlatform().name("asymkv-status").daemon().start(task));
    }
    return underWay;
  }

  private void find() {
    try {
      last = new Result<>(look.get(), "", System.nanoTime());
    } catch (StoreException e) {
      last = new Result<>(null, String.valueOf(e.getMessage()), System.nanoTime());
    }
  }
}
