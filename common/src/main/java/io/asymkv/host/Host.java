package io.asymkv.host;

import java.util.function.BooleanSupplier;

/**
 * What protocol logic may ask of the machine that it runs on.
 *
 * <p>Code that is handed a host reads no other clock, starts no other thread and makes no other
 * timed wait. It may use untimed locks, but never blocks while inside {@code synchronized}.
 */
public interface Host {
  /** The real machine. */
  Host SYSTEM = new SystemHost();

  /** The system property by which a drill sets the real machine's wall clock wrong, in one JVM. */
  String WALL_SHIFT_MILLIS = "asymkv.drill.clock";

  /** A monotonic clock. Only differences between its readings mean anything. */
  long nanoTime();

  /** Milliseconds since 1970, which may be wrong and may jump. */
  long wallMillis();

  /** A number that no other process is likely to draw. */
  long randomLong();

  /** Starts a thread that does not keep the process alive. */
  Thread start(String name, Runnable work);

  /** Starts a cheap thread, for a short task that mostly waits. */
  void startBrief(Runnable work);

  /** Lets other threads that are ready run first. It is only a hint. */
  void giveWay();

  /**
   * The same, for a thread that never sleeps while others wait for its processor. It may call this
   * after every short step, with the clock's reading.
   */
  void shareProcessor(long now);

  /**
   * Like {@link #parkNanos}, for a condition that may well come within a round trip. It may poll
   * for that.
   */
  void parkFor(BooleanSupplier condition, long nanos);

  /** Like {@link LockSupport#parkNanos}: ends early on an unpark, an interrupt or for no reason. */
  void parkNanos(long nanos);
}
