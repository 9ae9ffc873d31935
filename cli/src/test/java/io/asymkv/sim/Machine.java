package io.asymkv.sim;

import static io.asymkv.sim.Simulation.MILLISECOND;

/** A computer with clocks of its own, on which one process runs at a time. */
final class Machine {
  /** Two clocks differ by at most twice this, which is within the margin that leases keep. */
  private static final int MAX_DRIFT_PER_MILLE = 40;

  static final long DAY_MILLIS = 86_400_000;

  /** The time of day at the start of a run. */
  static final long TRUE_ORIGIN_MILLIS = 20_000 * DAY_MILLIS;

  final Simulation sim;
  private final String name;
  private final long origin;
  private final int driftPerMille;
  private long wallOriginMillis;
  private SimProcess process;
  private int boots;

  Machine(Simulation sim, String name) {
    this.sim = sim;
    this.name = name;
    // Some monotonic clocks overflow during the run.
    origin = sim.oneIn(4) ? Long.MAX_VALUE - sim.upTo(1L << 32) : sim.random().nextLong();
    driftPerMille = sim.random().nextInt(-MAX_DRIFT_PER_MILLE, MAX_DRIFT_PER_MILLE + 1);
    wallOriginMillis = TRUE_ORIGIN_MILLIS + sim.random().nextLong(-100, 100);
  }

  /** Starts a process, in the place of one that has ended. */
  SimProcess boot() {
    process = new SimProcess(this, name + "#" + ++boots);
    return process;
  }

  /** The latest process, which may be dead, or null before the first. */
  SimProcess process() {
    return process;
  }

  boolean isUp() {
    return process != null && process.isAlive();
  }

  long nanoTime() {
    return origin + elapsed();
  }

  long wallMillis() {
    return wallOriginMillis + elapsed() / MILLISECOND;
  }

  void shiftWallClock(long millis) {
    wallOriginMillis += millis;
  }

  private long elapsed() {
    return sim.now() + sim.now() * driftPerMille / 1000;
  }

  /** The true time in which this machine's clock advances at least so far. */
  long trueNanos(long ownNanos) {
    return (ownNanos / (1000 + driftPerMille) + 1) * 1000;
  }

  @Override
  public String toString() {
    return name;
  }
}
