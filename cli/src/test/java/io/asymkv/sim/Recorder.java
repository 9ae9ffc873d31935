package io.asymkv.sim;

import io.asymkv.CallInterruptedException;
import io.asymkv.ConflictException;
import io.asymkv.OutcomeUnknownException;
import io.asymkv.StoreClosedException;
import io.asymkv.UnavailableException;
import io.asymkv.cli.history.Action;
import io.asymkv.cli.history.Linearizability;
import io.asymkv.cli.history.Operation;
import io.asymkv.cli.history.Violation;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** The history of a run. A write's outcome is unknown until its caller says otherwise. */
final class Recorder {
  /** A write that has begun. */
  final class Call {
    private Operation operation;

    private Call(Operation operation) {
      this.operation = operation;
    }

    /** Null if it is known to have had no effect. */
    Operation operation() {
      return operation;
    }

    void succeed() {
      succeed(operation.action(), sim.stamp());
    }

    void succeed(Action outcome, long end) {
      operation =
          new Operation(operation.client(), operation.key(), outcome, operation.start(), end);
      sim.log(() -> operation.key() + " " + operation);
    }

    /** Leaves a read out of the history, as others say all that it does. */
    void omit() {
      operation = null;
    }

    /** Every error but one promises that nothing has changed, and is taken at its word. */
    void fail(Throwable cause) {
      sim.log(() -> operation.key() + " " + operation + " fails: " + cause);
      operation = cause instanceof OutcomeUnknownException ? operation : null;
    }
  }

  private final Simulation sim;
  private final List<Call> calls = new ArrayList<>();

  Recorder(Simulation sim) {
    this.sim = sim;
  }

  /** Whether faults are a good reason for an error. */
  static boolean isExcusable(Throwable error) {
    return error instanceof UnavailableException
        || error instanceof OutcomeUnknownException
        || error instanceof ConflictException
        || error instanceof CallInterruptedException
        || error instanceof StoreClosedException;
  }

  Call begin(String key, Action action) {
    return begin(key, action, sim.stamp());
  }

  Call begin(String key, Action action, long start) {
    calls.add(new Call(Operation.unknown(Thread.currentThread().getName(), key, action, start)));
    return calls.getLast();
  }

  /** Makes the one call to the store that some writes stand for. */
  static void attempt(List<Call> writes, Runnable call) {
    try {
      call.run();
    } catch (RuntimeException e) {
      writes.forEach(write -> write.fail(e));
      throw e;
    }
    writes.stream().filter(write -> !write.operation.isKnown()).forEach(Call::succeed);
  }

  /** Notes a read that has just returned. */
  void read(String key, String value, long start) {
    begin(key, new Action.Get(value), start).succeed();
  }

  List<Operation> history() {
    return calls.stream().map(Call::operation).filter(Objects::nonNull).toList();
  }

  void verify() {
    List<Violation> violations = Linearizability.check(history());
    if (!violations.isEmpty()) {
      throw new AssertionError(violations.getFirst().toString());
    }
  }
}
