package io.asymkv.frontend.connection;

import io.asymkv.CallInterruptedException;
import io.asymkv.StoreException;
import io.asymkv.UnavailableException;
import io.asymkv.host.Host;
import java.util.function.BooleanSupplier;

/** When a call must be over, on a host's monotonic clock. */
public record Deadline(Host host, long atNanos) {
  public static Deadline after(Host host, long nanos) {
    return new Deadline(host, host.nanoTime() + nanos);
  }

  public long remainingNanos() {
    return atNanos - host.nanoTime();
  }

  public boolean hasPassed() {
    return remainingNanos() <= 0;
  }

  /** Parks until the thread is woken, and says whether it may go on waiting after that. */
  public boolean park() {
    host.parkNanos(remainingNanos());
    return allowsWaiting();
  }

  /** The same, for a condition that may well come within a round trip. */
  public boolean parkFor(BooleanSupplier condition) {
    host.parkFor(condition, remainingNanos());
    return allowsWaiting();
  }

  /** Whether there is time left, and the thread has not been interrupted. */
  public boolean allowsWaiting() {
    return !hasPassed() && !Thread.currentThread().isInterrupted();
  }

  /** The error for a call that stops waiting, and has changed nothing. */
  public static StoreException giveUp(String obstacle) {
    return Thread.currentThread().isInterrupted()
        ? new CallInterruptedException("The thread was interrupted while it waited for the store.")
        : new UnavailableException(
            "The store did not answer in time: " + obstacle.replaceFirst("\\.?$", "."));
  }
}
