package io.asymkv.sim;

import io.asymkv.mirror.clock.ClusterClock;
import java.time.Duration;
import java.time.Instant;

/** The store's time keeps to the true one, whatever one machine's wall clock shows. */
record Clocks(Simulation sim) implements Workload {
  private static final int KEYS = 4;

  @Override
  public void write(Session session) {
    byte[] key = Values.key("lasting" + sim.random().nextInt(KEYS));
    session.main().put(key, key, Duration.ofMinutes(10));
    if (session.main().get(key) == null) {
      throw new AssertionError("A key has expired early.");
    }
  }

  @Override
  public void read(Session session) {
    byte[] key = Values.key("lasting" + sim.random().nextInt(KEYS));
    long earliest = trueMillis();
    Instant time =
        session
            .store()
            .transact(
                tx -> {
                  // This chooses the partition.
                  tx.get(session.main(), key);
                  return tx.now();
                });
    // The wall clocks drift, as the monotonic ones do.
    long slack = ClusterClock.TOLERANCE_MILLIS + sim.now() / Simulation.MILLISECOND / 10;
    if (time.toEpochMilli() < earliest - slack || time.toEpochMilli() > trueMillis() + slack) {
      throw new AssertionError(
          "The store's time is off by " + (time.toEpochMilli() - earliest) + " ms.");
    }
  }

  private long trueMillis() {
    return Machine.TRUE_ORIGIN_MILLIS + sim.now() / Simulation.MILLISECOND;
  }

  @Override
  public void audit(Session session) {
    read(session);
  }
}
