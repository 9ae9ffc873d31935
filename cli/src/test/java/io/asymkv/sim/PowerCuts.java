package io.asymkv.sim;

import io.asymkv.Store;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.backend.server.LonePartition;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.host.Signal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Cuts the power of an embedded store at the persist points of one seed's workload.
 *
 * <p>The workload runs once. At each point the disk is copied and the copy is cut, along with what
 * had been acknowledged by then. Each copy is recovered in a simulation of its own, and is itself
 * copied and cut at a persist point of that recovery. Some copies lose only their process at first.
 */
final class PowerCuts {
  private static final int FIRST_POINTS = 5;

  /** A disk after a crash, the simulation that will recover it, and what it has to hold. */
  private record Wreck(
      Simulation sim, Disk disk, boolean powerCut, List<TableModel.Expectation> expected) {}

  private final PlantedBug plant;
  private final List<Wreck> wrecks = new ArrayList<>();

  private PowerCuts(PlantedBug plant) {
    this.plant = plant;
  }

  /** Cuts at every {@code stride}th point, and returns the number of cuts that it recovered. */
  static int run(long seed, String kind, int stride, PlantedBug plant) {
    PowerCuts cuts = new PowerCuts(plant);
    Simulation sim = new Simulation(seed);
    sim.run(() -> cuts.work(sim, kind, stride));
    for (Wreck wreck : cuts.wrecks) {
      List<Wreck> again = cuts.recover(wreck);
      cuts.recover(wreck.sim().pickFrom(again));
      if (!wreck.powerCut()) {
        // What a killed process left visible is not durable, and recovery must not count on it.
        again.subList(0, FIRST_POINTS).forEach(cuts::recover);
      }
    }
    return cuts.wrecks.size();
  }

  private void work(Simulation sim, String kind, int stride) {
    SimProcess process = new Machine(sim, "store").boot();
    Sizes sizes = Sizes.draw(sim);
    Disk disk = new Disk(sim);
    Pool.format(disk.open(PlantedBug.NONE), PoolIdentity.lone(process), sizes.logSizes());
    Values values = new Values();
    List<TableModel> ledgers =
        List.of(
            new TableModel(sim, "a", kind, sizes, values),
            new TableModel(sim, "b", kind, sizes, values));
    int[] points = {sim.random().nextInt(stride)};
    disk.onPersist(
        () -> {
          if (points[0]++ % stride == 0) {
            List<TableModel.Expectation> expected =
                ledgers.stream().map(TableModel::expectation).toList();
            wrecks.add(wreck(disk, true, expected));
            if (sim.oneIn(3)) {
              wrecks.add(wreck(disk, false, expected));
            }
          }
        });
    try (Store store = open(process, disk)) {
      List<Thread> writers =
          ledgers.stream().map(each -> process.start("writer", () -> each.write(store))).toList();
      sim.await(
          "the writers are done",
          60 * Simulation.SECOND,
          () -> writers.stream().noneMatch(Thread::isAlive));
    }
  }

  private static Wreck wreck(Disk disk, boolean powerCut, List<TableModel.Expectation> expected) {
    Simulation next = new Simulation(disk.sim().random().nextLong());
    Disk copy = disk.copyTo(next);
    copy.crash(powerCut);
    return new Wreck(next, copy, powerCut, List.copyOf(expected));
  }

  /** Verifies a wreck, and returns what a power cut at each of its persist points would leave. */
  private List<Wreck> recover(Wreck wreck) {
    Simulation sim = wreck.sim();
    List<TableModel.Expectation> expected = new ArrayList<>(wreck.expected());
    List<Wreck> again = new ArrayList<>();
    wreck.disk().onPersist(() -> again.add(wreck(wreck.disk(), true, expected)));
    sim.run(
        () -> {
          try (Store store = open(new Machine(sim, "recovery").boot(), wreck.disk())) {
            // What has been read once must survive the next cut too.
            expected.replaceAll(each -> each.verify(store));
            Housekeeping.requireSound(store);
            store.table("after").put(Values.key("key"), Values.key("value"));
          }
        });
    return again;
  }

  private Store open(SimProcess process, Disk disk) {
    LonePartition partition =
        new LonePartition(
            process, disk.open(plant), DataGrowth.LARGEST_LIMIT_BYTES, Signal.FOREVER);
    return new Client(process, partition, Sizes.cacheBytes(disk.sim()), Duration.ofSeconds(30));
  }
}
