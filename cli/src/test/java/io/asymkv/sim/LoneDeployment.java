package io.asymkv.sim;

import io.asymkv.backend.medium.Media;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.backend.server.LonePartition;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Routes;
import java.io.IOException;
import java.util.List;

/** One back-end with no other copies. In some runs its wall clock jumps when it restarts. */
final class LoneDeployment extends Daemon implements Deployment {
  private final Disk disk;
  private final boolean steadyClock;

  LoneDeployment(Setting setting) {
    super(setting, "back-end");
    disk = new Disk(sim);
    steadyClock = !sim.oneIn(3);
  }

  @Override
  public void start(SimProcess operator) {
    Pool.format(
        disk.open(PlantedBug.NONE), PoolIdentity.lone(operator), setting.sizes().logSizes());
    boot();
  }

  @Override
  void run(SimProcess process) {
    Media media = disk.open(setting.plant());
    LonePartition partition =
        new LonePartition(
            setting.plant().hostOf(process, setting.leaseNanos()),
            media,
            DataGrowth.LARGEST_LIMIT_BYTES,
            setting.leaseNanos());
    setting.plant().onServing(partition.pool());
    listen(partition);
    onShutdown(partition::close);
  }

  @Override
  void ended(boolean powerCut) {
    disk.crash(powerCut);
    if (!steadyClock) {
      machine.shiftWallClock(sim.random().nextLong(-5_000, 5_000));
    }
  }

  @Override
  public Routes routes(SimProcess frontEnd) {
    return new Routes() {
      @Override
      public int partitions() {
        return 1;
      }

      @Override
      public Fabric connect(int partition, long timeoutNanos) throws IOException {
        return LoneDeployment.this.connect(frontEnd);
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public void injectFault() {
    strike();
  }

  @Override
  public List<Machine> machines() {
    return List.of(machine);
  }

  @Override
  public boolean hasSteadyClock() {
    return steadyClock;
  }
}
