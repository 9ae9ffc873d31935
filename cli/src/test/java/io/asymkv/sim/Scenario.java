package io.asymkv.sim;

import static io.asymkv.sim.Simulation.MILLISECOND;
import static io.asymkv.sim.Simulation.SECOND;

import io.asymkv.ItemList;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.sim.Deployment.Setting;
import io.asymkv.sim.Workload.Session;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * One seed's run: several front-ends work through a storm of faults. Then the faults stop, each
 * front-end must work again, a new one reads everything, and the history is judged.
 */
final class Scenario {
  /** How long the store may take to come back to life. Most of it is for calls to time out. */
  static final long RECOVERY_NANOS = 15 * SECOND;

  private static final int STORM_LEASES = 8;

  private final Simulation sim;
  private final Setting setting;
  private final Deployment deployment;
  private final Recorder recorder;
  private final Workload.Context context;
  private final List<Workload> workloads = new ArrayList<>();
  private final List<FrontEnd> frontEnds = new ArrayList<>();

  private Scenario(long seed, Function<Setting, Deployment> backEnds, PlantedBug plant) {
    sim = new Simulation(seed);
    long leaseNanos = sim.pick(120, 200, 300) * MILLISECOND;
    setting = new Setting(sim, new Network(sim, leaseNanos), Sizes.draw(sim), leaseNanos, plant);
    deployment = backEnds.apply(setting);
    recorder = new Recorder(sim);
    context = new Workload.Context(sim, recorder, new Values(), setting.sizes(), leaseNanos);
  }

  private void mixInAll() {
    // Each seed has a mix of its own, in which some workloads are missing.
    mixIn(new Counters(context), sim.pick(1, 3));
    mixIn(new Registers(context), sim.pick(2, 6));
    mixIn(new BusyReads(context), sim.pick(0, 2, 8));
    mixIn(new Pipelines(context), sim.pick(0, 1));
    mixIn(new Bank(sim, deployment.partitions() > 1), sim.pick(0, 1, 4));
    mixIn(new Expiries(context, deployment.hasSteadyClock()), sim.pick(0, 1, 4));
    mixIn(new Watches(context), sim.pick(0, 1));
    // A table is dropped one partition after another, which is not one instant.
    mixIn(new Catalogs(context), deployment.partitions() == 1 ? sim.pick(0, 0, 0, 4) : 0);
    mixIn(new Housekeeping(context), sim.pick(0, 1));
    mixIn(new Clocks(sim), deployment.keepsTrueTime() ? sim.pick(0, 1) : 0);
  }

  private void mixIn(Workload workload, int weight) {
    for (int i = 0; i < weight; i++) {
      workloads.add(workload);
    }
  }

  /** Runs a seed, and returns the digest of all that happened. */
  static long run(long seed, Function<Setting, Deployment> backEnds, PlantedBug plant) {
    Scenario scenario = new Scenario(seed, backEnds, plant);
    scenario.mixInAll();
    return scenario.play();
  }

  /** The same, with just some workloads. */
  static long run(
      long seed,
      Function<Setting, Deployment> backEnds,
      PlantedBug plant,
      Function<Workload.Context, List<Workload>> mix) {
    Scenario scenario = new Scenario(seed, backEnds, plant);
    scenario.workloads.addAll(mix.apply(scenario.context));
    return scenario.play();
  }

  private long play() {
    sim.run(this::script);
    recorder.verify();
    return sim.trace();
  }

  private void script() {
    SimProcess self = new Machine(sim, "operator").boot();
    deployment.start(self);
    createTables(self);
    for (int id = sim.random().nextInt(2, 5); id > 0; id--) {
      frontEnds.add(new FrontEnd(setting, deployment, workloads, id));
      frontEnds.getLast().start();
    }
    storm();
    frontEnds.forEach(frontEnd -> frontEnd.finish(self));
    sim.await(
        "all front-ends have finished",
        3 * RECOVERY_NANOS,
        () -> frontEnds.stream().allMatch(FrontEnd::isFinished));
    deployment.awaitHealth();
    audit(FrontEnd.connect(self, deployment, RECOVERY_NANOS));
    deployment.verify(self);
  }

  private void createTables(SimProcess self) {
    String main = sim.oneIn(2) ? "btree" : sim.pickFrom(Housekeeping.KINDS);
    // Only an ordered kind can scan the part of a table that one partition has.
    String accounts =
        sim.pickFrom(
            Housekeeping.KINDS.stream()
                .filter(kind -> deployment.partitions() == 1 || !kind.equals("hash"))
                .toList());
    try (Store store = new Client(self, deployment.routes(self), 0, Duration.ofSeconds(30))) {
      sim.await(
          "the tables are made",
          RECOVERY_NANOS,
          () -> creates(store, "main", main) && creates(store, "accounts", accounts));
    }
  }

  private boolean creates(Store store, String name, String kind) {
    try {
      store.createTable(name, kind);
      return true;
    } catch (StoreException e) {
      FrontEnd.excuse(sim, e);
      return false;
    }
  }

  private void storm() {
    setting.network().storm();
    int backEndOneIn = sim.pick(1, 2, 2, 4, 12);
    long end = sim.now() + STORM_LEASES * setting.leaseNanos();
    while (sim.now() < end) {
      sim.delay(sim.random().nextLong(setting.leaseNanos() * 3 / 4));
      if (sim.oneIn(3)) {
        FrontEnd writer = sim.pickFrom(frontEnds);
        boolean shared = sim.oneIn(2);
        frontEnds.forEach(each -> each.changeActivity(shared || each.equals(writer)));
      } else if (sim.oneIn(backEndOneIn)) {
        deployment.injectFault();
      } else {
        sim.pickFrom(frontEnds).strike();
      }
    }
    setting.network().calm();
    deployment.machines().forEach(machine -> machine.process().cancelFault());
  }

  private void audit(Session session) {
    workloads.stream().distinct().forEach(workload -> workload.audit(session));
    Housekeeping.requireSound(session.store());
    // The reaper rests for a second at a time, which is dear to simulate.
    if (sim.oneIn(6)) {
      awaitReaping(session.store());
    }
    session.store().close();
  }

  private void awaitReaping(Store store) {
    sim.await(
        "expired keys have left the indexes",
        RECOVERY_NANOS,
        () -> {
          long live =
              store.tables().stream().mapToLong(table -> table.count(KeyRange.all())).sum()
                  + store.lists().stream().mapToLong(ItemList::size).sum();
          boolean reaped = Housekeeping.requireSound(store).entries() == live;
          sim.delay(reaped ? 0 : SECOND / 2);
          return reaped;
        });
  }
}
