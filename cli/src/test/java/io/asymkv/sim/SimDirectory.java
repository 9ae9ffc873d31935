package io.asymkv.sim;

import io.asymkv.backend.medium.Media;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.mirror.copy.Storage;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** A node's directory, with a {@link Disk} for each of its pools. */
final class SimDirectory implements Storage {
  private final Deployment.Setting setting;
  private final SortedMap<Integer, Disk> pools = new TreeMap<>();
  private ClusterConfig config;
  private Disk.Room room = Disk.Room.AMPLE;

  SimDirectory(Deployment.Setting setting) {
    this.setting = setting;
  }

  /** What a snapshot of the volume holds: as much as a power cut would leave. */
  SimDirectory snapshot() {
    SimDirectory copy = new SimDirectory(setting);
    copy.config = config;
    pools.forEach((partition, disk) -> copy.pools.put(partition, disk.copyTo(setting.sim())));
    copy.crash(true);
    return copy;
  }

  void crash(boolean powerCut) {
    pools.values().forEach(disk -> disk.crash(powerCut));
  }

  void loseLastFlush() {
    pools.values().forEach(Disk::loseLastFlush);
  }

  void damage() {
    if (!pools.isEmpty()) {
      setting.sim().pickFrom(List.copyOf(pools.values())).damage();
    }
  }

  void leaveRoom(Disk.Room left) {
    room = left;
  }

  @Override
  public String name() {
    return "the directory";
  }

  @Override
  public ClusterConfig config() {
    return config;
  }

  @Override
  public void join(ClusterConfig joined) {
    config = joined;
  }

  @Override
  public boolean holds(int partition) {
    return pools.containsKey(partition);
  }

  @Override
  public Media open(int partition, Consumer<Media> format) {
    if (!holds(partition)) {
      Disk blank = new Disk(setting.sim());
      blank.limitRoom(() -> room);
      format.accept(blank.open(PlantedBug.NONE));
      pools.put(partition, blank);
    }
    Disk disk = pools.get(partition);
    disk.limitRoom(() -> room);
    return disk.open(setting.plant());
  }

  @Override
  public void discard(int partition) {
    pools.remove(partition);
  }

  /** No operator comes for the old pool here. */
  @Override
  public void setAside(int partition, long neededBytes) {
    discard(partition);
  }

  @Override
  public void discardAside(int partition) {}

  @Override
  public void close() {}
}
