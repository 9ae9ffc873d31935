package io.asymkv.sim;

import io.asymkv.backend.server.Partitions;
import io.asymkv.fabric.Fabric;
import io.asymkv.sim.Deployment.Setting;
import java.io.IOException;

/** A server on a machine of its own, which is started again whenever it ends. */
abstract class Daemon {
  final Setting setting;
  final Simulation sim;
  final Machine machine;
  private Partitions offered;
  private Runnable shutdown;

  Daemon(Setting setting, String name) {
    this.setting = setting;
    sim = setting.sim();
    machine = new Machine(sim, name);
  }

  /** The server's main thread. */
  abstract void run(SimProcess process);

  /** Does to the server's storage what the end of its process does. */
  abstract void ended(boolean powerCut);

  final void boot() {
    SimProcess process = machine.boot();
    process.start("main", () -> run(process));
  }

  /** Lets front-ends connect. */
  final void listen(Partitions partitions) {
    offered = partitions;
  }

  /** Says how the running server shuts down cleanly. */
  final void onShutdown(Runnable close) {
    shutdown = close;
  }

  final Fabric connect(SimProcess frontEnd) throws IOException {
    Network network = setting.network();
    return setting.plant().wrap(SimFabric.connect(network, frontEnd, machine.process(), offered));
  }

  /** Pauses the server, kills it, cuts its power, or shuts it down. */
  final void strike() {
    SimProcess process = machine.process();
    switch (sim.random().nextInt(4)) {
      case 0 -> process.faultSoon(() -> process.pause(setting.outageNanos()));
      case 1 -> process.faultSoon(() -> end(false));
      case 2 -> process.faultSoon(() -> end(true));
      default -> shutDown();
    }
  }

  private void shutDown() {
    Runnable close = shutdown;
    shutdown = null;
    if (close != null) {
      machine
          .process()
          .start(
              "shutdown",
              () -> {
                close.run();
                end(false);
              });
    }
  }

  /** Ends the process, if there is one. */
  final void end(boolean powerCut) {
    if (machine.isUp()) {
      if (powerCut) {
        machine.process().vanish();
      } else {
        machine.process().kill();
      }
      offered = null;
      shutdown = null;
      ended(powerCut);
      sim.after(sim.upTo(3 * setting.leaseNanos()), this::boot);
    }
  }
}
