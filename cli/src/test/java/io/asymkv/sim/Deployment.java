package io.asymkv.sim;

import io.asymkv.fabric.Routes;
import java.util.List;

/** The back-ends of a scenario, and the faults that can befall them. */
interface Deployment {
  /** What a scenario and its back-ends share. */
  record Setting(Simulation sim, Network network, Sizes sizes, long leaseNanos, PlantedBug plant) {
    /** How long a fault lasts: sometimes less than a lease, and sometimes more. */
    long outageNanos() {
      return sim.random().nextLong(leaseNanos * 5 / 2);
    }
  }

  /** Makes the store, as its operator would. */
  void start(SimProcess operator);

  /** The way for a front-end's process to reach the store. */
  Routes routes(SimProcess frontEnd);

  /** Injects one fault. Whatever it stops comes back by itself. */
  void injectFault();

  List<Machine> machines();

  default int partitions() {
    return 1;
  }

  /** Whether the store's clock keeps to the true time, but for its drift. */
  boolean hasSteadyClock();

  /** Whether it stays within some seconds of the true time, if it is not steady. */
  default boolean keepsTrueTime() {
    return hasSteadyClock();
  }

  /** Waits until the faults have healed. */
  default void awaitHealth() {}

  /** Checks whatever only the back-ends can show, once all is quiet. */
  default void verify(SimProcess operator) {}
}
