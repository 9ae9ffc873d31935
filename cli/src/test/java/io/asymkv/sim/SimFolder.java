package io.asymkv.sim;

import io.asymkv.backend.medium.Media;
import io.asymkv.cluster.Charter;
import io.asymkv.mirror.copy.Storage;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** A node's folder, with a {@link Disk} for each of its pools. */
final class SimFolder implements Storage {
  private final Deployment.Setting setting;
  private final SortedMap<Integer, Disk> pools = new TreeMap<>();
  private Charter charter;
  private Disk.Room room = Disk.Room.AMPLE;

  SimFolder(Deployment.Setting setting) {
    this.setting = setting;
  }

  /** What a snapshot of the volume holds: as much as a power cut would leave. */
  SimFolder snapshot() {
    SimFolder copy = new SimFolder(setting);
    copy.charter = charter;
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
    return "the folder";
  }

  @Override
  public Charter charter() {
    return charter;
  }

  @Override
  public void join(Charter joined) {
    charter = joined;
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
      format.accept(blank.open(Plant.NONE));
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
