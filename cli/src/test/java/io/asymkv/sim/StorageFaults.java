package io.asymkv.sim;

import java.util.List;

/**
 * What operators, platforms and devices do to a cluster's directories.
 *
 * <p>Each run draws one kind, which strikes once, and only while every partition has an in-sync
 * copy that it spares. A partition that has lost its last one rightly stays down.
 */
final class StorageFaults {
  enum Kind {
    LOST_FOLDER,
    LOST_LAST_FLUSH,
    OLD_FOLDER,
    SWAPPED_FOLDERS,
    DAMAGED_BYTES,
    FULL_DISK
  }

  private final Deployment.Setting setting;
  private final Simulation sim;
  private final ClusterDeployment cluster;
  private final Kind kind;
  private boolean struck;

  StorageFaults(Deployment.Setting setting, ClusterDeployment cluster, Kind kind) {
    this.setting = setting;
    this.sim = setting.sim();
    this.cluster = cluster;
    this.kind = kind;
  }

  /** Runs once the cluster is formed. A pool grows most at its first write. */
  void begin() {
    cluster.nodes().forEach(SimNode::takeSnapshot);
    if (kind == Kind.FULL_DISK && sim.oneIn(2)) {
      SimNode node = sim.oneIn(2) ? cluster.nodes().getFirst() : sim.pickFrom(cluster.nodes());
      fill(node, Disk.Room.ONLY_IN_PLACE, 4 * setting.outageNanos());
    }
  }

  /** Makes room on every disk, and waits for the pools to try growing again. */
  void end() {
    cluster.nodes().forEach(node -> node.directory.leaveRoom(Disk.Room.AMPLE));
    sim.delay(kind == Kind.FULL_DISK ? Simulation.SECOND * 6 / 10 : 0);
  }

  /** Whether a copy may have a damaged block that nobody has read. */
  boolean hasDamagedBytes() {
    return struck && kind == Kind.DAMAGED_BYTES;
  }

  /** Has the fault strike in the middle of some work of a node. */
  void aimAt(SimNode node) {
    node.takeSnapshot();
    node.machine.process().faultSoon(() -> strike(node));
  }

  private void strike(SimNode node) {
    if (kind == Kind.FULL_DISK) {
      fill(node, sim.pick(Disk.Room.ONLY_IN_PLACE, Disk.Room.NONE), 2 * setting.outageNanos());
      return;
    }
    SimNode second = kind == Kind.SWAPPED_FOLDERS ? sim.pickFrom(cluster.nodes()) : node;
    if (struck || !cluster.canSpare(List.of(node, second))) {
      return;
    }
    struck = true;
    sim.log(() -> kind + " strikes " + node.id() + " and " + second.id());
    switch (kind) {
      case LOST_FOLDER -> replaceDirectory(node, new SimDirectory(setting));
      case OLD_FOLDER -> replaceDirectory(node, node.olderDirectory());
      case LOST_LAST_FLUSH -> {
        sim.expectErrors("mem.log is older than data");
        cluster.cutAllPower();
        node.directory.loseLastFlush();
      }
      case SWAPPED_FOLDERS -> {
        cluster.cutAllPower();
        SimDirectory first = node.directory;
        node.directory = second.directory;
        second.directory = first;
      }
      case DAMAGED_BYTES -> damage(node);
      case FULL_DISK -> throw new IllegalStateException();
    }
  }

  private void replaceDirectory(SimNode node, SimDirectory other) {
    node.end(true);
    node.directory = other;
    if (sim.oneIn(2)) {
      cluster.cutAllPower();
    }
  }

  private void damage(SimNode node) {
    sim.expectErrors("DamageException|damaged|checksum|overwritten");
    for (int left = sim.pick(1, 3, 10); left > 0; left--) {
      node.directory.damage();
    }
    if (sim.oneIn(2)) {
      node.end(sim.oneIn(2));
    }
    endIfLeftAlone(node);
  }

  /** Damage may be found long after it struck, when its copy has become the only one in sync. */
  private void endIfLeftAlone(SimNode node) {
    if (cluster.isOnlyInSyncCopy(node)) {
      sim.end();
    }
    sim.after(setting.leaseNanos() / 16, () -> endIfLeftAlone(node));
  }

  private void fill(SimNode node, Disk.Room left, long nanos) {
    sim.log(() -> "leaves " + node.id() + " the room " + left);
    sim.expectErrors(Disk.FULL);
    node.directory.leaveRoom(left);
    sim.after(nanos, () -> node.directory.leaveRoom(Disk.Room.AMPLE));
  }
}
