package io.asymkv.backend.pool;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.backend.log.Invariant;
import io.asymkv.backend.log.Log;
import io.asymkv.backend.log.LogMarks;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.pool.Checkpoint.ServingState;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import io.asymkv.host.Signal;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/**
 * Takes a pool's checkpoints, and makes changes of its history durable. It is thread-safe.
 *
 * <p>Flushing the data area may take seconds, and clients wait for a change of history. So a change
 * may overtake a checkpoint, which reads the serving state and the logs' ends only after its flush.
 */
final class Checkpointer {
  private static final long REST_NANOS = MILLISECONDS.toNanos(2);

  private final Host host;
  private final CheckpointSlots slots;
  private final PoolIdentity identity;
  private final Medium data;
  private final OpLogState opLog;
  private final Log memLog;
  private final Replayer replayer;
  private final Mutex replaying;
  private final Runnable requireHealth;

  /** Held for the whole of a checkpoint. */
  private final Mutex taking = new Mutex();

  /** Held while the slots, and the logs' starts or ends with them, change. */
  private final Mutex writing = new Mutex();

  private volatile boolean roomWanted;

  /** How many wait for the checkpoint under way, which then takes no rest. */
  private final AtomicInteger waiters = new AtomicInteger();

  /**
   * Creates it.
   *
   * @param replaying holds replays back
   * @param requireHealth throws if the pool has failed, or its files are no longer its own
   */
  Checkpointer(
      Host host,
      CheckpointSlots slots,
      PoolIdentity identity,
      Medium data,
      OpLogState opLog,
      Log memLog,
      Replayer replayer,
      Mutex replaying,
      Runnable requireHealth) {
    this.host = host;
    this.slots = slots;
    this.identity = identity;
    this.data = data;
    this.opLog = opLog;
    this.memLog = memLog;
    this.replayer = replayer;
    this.replaying = replaying;
    this.requireHealth = requireHealth;
  }

  /** Makes the next checkpoint due as soon as it would free any log space. */
  void wantRoom() {
    roomWanted = true;
  }

  boolean isDue() {
    long ops = opLog.unfoldedFrom() - opLog.log().start();
    long mem = replayer.state().next() - memLog.start();
    return roomWanted
        ? ops > 0 || mem > 0
        : ops > opLog.log().span() / 2 || mem > memLog.span() / 2;
  }

  /** Takes a checkpoint if one is due, and says whether it was. */
  boolean takeIfDue() {
    if (!isDue()) {
      return false;
    }
    roomWanted = false;
    take(UnaryOperator.identity(), this::rest);
    return true;
  }

  /** Leaves the disk to the logs for a moment, unless they are about to fill. */
  private void rest() {
    if (!roomWanted && waiters.get() == 0 && hasLeeway(opLog.log()) && hasLeeway(memLog)) {
      Signal.sleep(host, REST_NANOS);
    }
  }

  private static boolean hasLeeway(Log log) {
    return log.tail() - log.start() < log.span() / 8 * 5;
  }

  /** Has the checkpoint under way finish without a rest, as the pool is about to close. */
  void hurry() {
    waiters.incrementAndGet();
  }

  /** Takes a checkpoint, with a change of the serving state, and frees the log space before it. */
  void take(UnaryOperator<ServingState> change) {
    waiters.incrementAndGet();
    try {
      take(change, () -> {});
    } finally {
      waiters.decrementAndGet();
    }
  }

  private void take(UnaryOperator<ServingState> change, Runnable betweenPortions) {
    taking.run(
        () -> {
          requireHealth.run();
          Checkpoint flushed = capture();
          data.persistAll(betweenPortions);
          writing.run(() -> write(flushed, change.apply(slots.serving())));
        });
  }

  private void write(Checkpoint flushed, ServingState serving) {
    requireHealth.run();
    long opStart = flushed.opLog().start();
    long memStart = flushed.memLog().start();
    slots.write(flushed.amended(serving, marks(opLog.log(), opStart), marks(memLog, memStart)));
    opLog.log().release(opStart);
    memLog.release(memStart);
  }

  /** The pool between two replays. Its data area is not flushed. */
  Checkpoint capture() {
    return replaying.get(
        () -> {
          replayer.requireWhole();
          ReplayState state = replayer.state();
          long opStart = opLog.unfoldedFrom();
          long stamp = opLog.committed().stamp();
          return new Checkpoint(
              identity,
              slots.serving(),
              marks(opLog.log(), opStart),
              marks(memLog, state.next()),
              stamp,
              state.dataState(),
              opLog.copyOutcomes(),
              /* dataMarked= */ true);
        });
  }

  /** Marks are read lowest first, since all of them only rise. */
  private static LogMarks marks(Log log, long start) {
    return new LogMarks(start, log.committed(), log.durable());
  }

  /** See {@link Pool#adopt}. */
  void adopt(EpochHistory history, long leaseNanos) {
    writing.run(
        () -> {
          requireHealth.run();
          boolean rises = history.current() >= slots.serving().epochs().current();
          Invariant.check(rises, "epochs only rise", history.current());
          LogMarks ops = marksUnder(history, LogKind.OP, opLog.log());
          LogMarks mem = marksUnder(history, LogKind.MEM, memLog);
          ServingState next = slots.serving().with(history, leaseNanos, false);
          slots.write(slots.read().amended(next, ops, mem));
          if (mem.durable() < memLog.tail()) {
            memLog.cut(mem.durable());
          }
          if (ops.durable() < opLog.log().tail()) {
            opLog.cut(ops.durable());
          }
        });
  }

  private LogMarks marksUnder(EpochHistory history, LogKind kind, Log log) {
    log.flush();
    long end = Math.min(log.tail(), kind.partingOf(slots.serving().epochs(), history));
    Invariant.check(end >= log.committed(), "no history disowns committed records", end);
    return new LogMarks(log.start(), log.committed(), end);
  }
}
