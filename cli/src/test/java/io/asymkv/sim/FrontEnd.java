package io.asymkv.sim;

import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.sim.Workload.Session;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A user's service: a process with a few threads on one connection, restarted when it ends. */
final class FrontEnd {
  private enum Activity {
    WRITING,
    READING,
    IDLE
  }

  private final Deployment.Setting setting;
  private final Simulation sim;
  private final Deployment deployment;
  private final List<Workload> workloads;
  private final long leaseNanos;
  private final Machine machine;
  private final List<Thread> threads = new ArrayList<>();
  private Session session;
  private Activity activity = Activity.WRITING;
  private boolean stopping;
  private boolean finished;

  FrontEnd(Deployment.Setting setting, Deployment deployment, List<Workload> workloads, int id) {
    this.setting = setting;
    this.sim = setting.sim();
    this.deployment = deployment;
    this.workloads = workloads;
    this.leaseNanos = setting.leaseNanos();
    this.machine = new Machine(sim, "front" + id);
  }

  /** Connects, and tries again for as long as faults may be to blame. */
  static Session connect(SimProcess process, Deployment deployment, long timeoutNanos) {
    Simulation sim = process.machine.sim;
    while (true) {
      Store store = null;
      try {
        store =
            new Client(
                process,
                sim.oneIn(6)
                    ? new ReleaseOneRoutes(deployment.routes(process))
                    : deployment.routes(process),
                Sizes.cacheBytes(sim),
                Duration.ofNanos(timeoutNanos),
                !sim.oneIn(10));
        return new Session(store, store.table("main"), store.table("accounts"));
      } catch (StoreException e) {
        excuse(sim, e);
        if (store != null) {
          store.close();
        }
      }
    }
  }

  void start() {
    SimProcess process = machine.boot();
    process.start(
        "main",
        () -> {
          Session own = connect(process, deployment, leaseNanos * sim.pick(1, 3, 20, 20) / 2);
          session = own;
          for (int i = sim.random().nextInt(1, 4); i > 0; i--) {
            threads.add(process.start(process + "." + i, () -> work(own)));
          }
        });
  }

  private void work(Session own) {
    while (!stopping && own.equals(session)) {
      for (int burst = sim.pick(1, 2, 6); burst > 0 && activity != Activity.IDLE; burst--) {
        Workload workload = sim.pickFrom(workloads);
        boolean writes = activity == Activity.WRITING && !sim.oneIn(3);
        succeeds(writes ? () -> workload.write(own) : () -> workload.read(own));
        Thread.interrupted();
      }
      sim.delay(sim.random().nextLong(leaseNanos / sim.pick(1, 2, 16)));
    }
  }

  private boolean succeeds(Runnable calls) {
    try {
      calls.run();
      return true;
    } catch (StoreException e) {
      excuse(sim, e);
      return false;
    }
  }

  static void excuse(Simulation sim, StoreException error) {
    if (!Recorder.isExcusable(error) && !sim.expects(error)) {
      throw error;
    }
  }

  /** Changes of activity make the store go back and forth between one writer and several. */
  void changeActivity(boolean mayWrite) {
    activity =
        mayWrite ? Activity.WRITING : sim.pick(Activity.READING, Activity.READING, Activity.IDLE);
  }

  void strike() {
    SimProcess process = machine.process();
    long outage = setting.outageNanos();
    switch (sim.random().nextInt(8)) {
      case 0, 1, 2 -> process.faultSoon(() -> process.pause(outage));
      case 3 -> process.faultSoon(this::restart);
      case 4 -> process.faultSoon(() -> threads.forEach(Thread::interrupt));
      case 5 -> process.faultSoon(this::closeAndRestart);
      default -> setting.network().separate(machine, deployment.machines(), outage);
    }
  }

  private void closeAndRestart() {
    Session closing = session;
    session = null;
    if (closing != null) {
      machine
          .process()
          .start(
              "shutdown",
              () -> {
                closing.store().close();
                sim.await("a closed store has let its callers go", 30 * leaseNanos, this::isIdle);
                restart();
              });
    }
  }

  private boolean isIdle() {
    return threads.stream().noneMatch(Thread::isAlive);
  }

  private void restart() {
    machine.process().kill();
    session = null;
    threads.clear();
    sim.after(sim.upTo(leaseNanos), this::start);
  }

  /** Lets the calls under way end, and then shows that this connection can write and read. */
  void finish(SimProcess script) {
    stopping = true;
    machine.process().cancelFault();
    script.start(
        "finish",
        () -> {
          sim.await(
              machine + " is idle", Scenario.RECOVERY_NANOS, () -> session != null && isIdle());
          machine.process().start(machine + ".last", this::writeAndRead);
        });
  }

  private void writeAndRead() {
    Workload workload = workloads.getFirst();
    sim.await(
        machine + " works again",
        Scenario.RECOVERY_NANOS,
        () -> succeeds(() -> workload.write(session)) && succeeds(() -> workload.read(session)));
    if (!sim.oneIn(3)) {
      session.store().close();
    }
    finished = true;
  }

  boolean isFinished() {
    return finished;
  }
}
