package io.asymkv.frontend.sdk;

import io.asymkv.Transaction;
import io.asymkv.frontend.connection.Deadline;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One caller's body, on its way through a {@link Combiner}, which guards it. */
final class CombinedCall<T extends @Nullable Object> {
  final Deadline deadline;

  /** Whether its last run may be committed, whatever its caller does. */
  boolean committing;

  /** Whether its caller has given up, so that it must not run again. */
  boolean withdrawn;

  private final Function<Transaction, T> body;
  private final Thread caller = Thread.currentThread();

  /** Null if the caller waits instead. */
  private final Completions.@Nullable Listener<T> listener;

  private @Nullable T result;
  private @Nullable Throwable failure;
  private volatile boolean done;

  CombinedCall(
      Function<Transaction, T> body,
      Deadline deadline,
      Completions.@Nullable Listener<T> listener) {
    this.body = body;
    this.deadline = deadline;
    this.listener = listener;
  }

  /**
   * Runs the body, and returns what it threw, if anything. Its outcome counts only if the run
   * commits.
   */
  @Nullable Throwable runIn(TransactionRun run, PartitionClient partition) {
    try {
      result = run.runPart(partition, body);
      failure = null;
    } catch (RuntimeException | Error e) {
      failure = e;
    }
    if (listener != null) {
      // An interrupt that a user's body leaves behind must not fail the others' commits.
      Thread.interrupted();
    }
    return failure;
  }

  void fail(Throwable cause) {
    failure = cause;
    finish();
  }

  /** Gives the caller the outcome of the body's last run. */
  void finish() {
    done = true;
    if (listener != null) {
      listener.done(result, failure);
    } else if (!caller.equals(Thread.currentThread())) {
      LockSupport.unpark(caller);
    }
  }

  boolean isDone() {
    return done;
  }

  @SuppressWarnings("NullAway") // The result is null only for a body that allows it.
  T outcome() {
    return switch (failure) {
      case null -> result;
      case Error error -> throw error;
      default -> throw (RuntimeException) failure;
    };
  }
}
