package io.asymkv.frontend.write;

import io.asymkv.ConflictException;
import io.asymkv.OutcomeUnknownException;
import io.asymkv.StoreException;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.connection.Deadline;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An entry of the write queue, which guards it: writes to commit, or a turn to take. */
public final class PendingWrite {
  /** What a pending write takes on the heap beside its payload. */
  private static final int OVERHEAD_BYTES = 256;

  /**
   * A conflict is routine, and never reaches a user as this, so one without its own stack serves.
   */
  @SuppressWarnings("StaticAssignmentOfThrowable")
  static final ConflictException CONFLICT = new ConflictException("The condition does not hold.");

  /** Hears how a write ended. It runs under the queue's lock, and must not block. */
  public interface Listener {
    void done(@Nullable StoreException failure);
  }

  /** Null for a turn. */
  final @Nullable WriteSet writeSet;

  /**
   * The length of the turn that it asks for, in a write only if it loses. Alone, 0 gives one back.
   */
  final long turnNanos;

  final Request.Condition condition;
  final Deadline deadline;

  /** Null if a thread waits instead. */
  final @Nullable Listener listener;

  final Thread caller = Thread.currentThread();

  long ticket;

  /** Whether it has left the queue, so that it may reach the log whatever its caller does. */
  boolean taken;

  /** Whether it must not share a record, because one that it shared was refused. */
  boolean alone;

  @Nullable StoreException failure;
  volatile boolean done;

  PendingWrite(
      @Nullable WriteSet writeSet,
      long turnNanos,
      Request.Condition condition,
      Deadline deadline,
      @Nullable Listener listener) {
    this.writeSet = writeSet;
    this.turnNanos = turnNanos;
    this.condition = condition;
    this.deadline = deadline;
    this.listener = listener;
  }

  long cost() {
    return (long) OVERHEAD_BYTES + (writeSet == null ? 0 : writeSet.bytes());
  }

  boolean isConditional() {
    return condition.read().length > 0;
  }

  /** Ends it, unless it has ended. A waiting thread is added to those that must be woken. */
  void settle(@Nullable StoreException outcome, List<Thread> toWake) {
    if (!done) {
      failure = outcome;
      done = true;
      if (listener != null) {
        listener.done(outcome);
      } else {
        toWake.add(caller);
      }
    }
  }

  static OutcomeUnknownException unknown(String obstacle) {
    return new OutcomeUnknownException(
        "The write was sent but not confirmed, so it is applied once or not at all: "
            + (Thread.currentThread().isInterrupted() ? "the thread was interrupted" : obstacle)
            + ".");
  }
}
