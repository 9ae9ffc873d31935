package io.asymkv.sim;

import io.asymkv.InvalidRequestException;
import io.asymkv.UnavailableException;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.ClusterRoutes;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.NodeRecord.Kind;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Routes;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ClusterBootstrap;
import io.asymkv.mirror.admin.Status;
import io.asymkv.mirror.protocol.CopyReport;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One to three partitions in two or three copies, with ZooKeeper and, in some runs, a spare node.
 * The wall clock of one machine may be wrong, and may jump.
 */
final class ClusterDeployment implements Deployment {
  private final Setting setting;
  private final Simulation sim;
  private final SimZooKeeper zooKeeper;
  private final List<SimNode> nodes = new ArrayList<>();
  private final int copies;
  private final int partitions;
  private final StorageFaults storageFaults;
  private final Machine withWrongClock;
  private SimProcess operator;
  private ClusterConfig config;

  ClusterDeployment(Setting setting) {
    this(setting, setting.sim().pick(StorageFaults.Kind.values()));
  }

  ClusterDeployment(Setting setting, StorageFaults.Kind storageFault) {
    this.setting = setting;
    sim = setting.sim();
    zooKeeper = new SimZooKeeper(setting);
    copies = sim.pick(2, 3, 3, 3);
    partitions = sim.pick(1, 1, 1, 1, 2, 3);
    storageFaults = new StorageFaults(setting, this, storageFault);
    List<Kind> kinds =
        List.of(Kind.BACKEND, Kind.MIRROR, sim.oneIn(4) ? Kind.LOG_ONLY : Kind.MIRROR, Kind.MIRROR);
    for (Kind kind : kinds.subList(0, copies + sim.pick(0, 0, 1))) {
      nodes.add(new SimNode(this, setting, "n" + (nodes.size() + 1), kind));
    }
    withWrongClock = sim.pickFrom(machines());
    if (sim.oneIn(2)) {
      moveTheWrongClock();
    }
  }

  @Override
  public void start(SimProcess process) {
    operator = process;
    nodes.forEach(SimNode::boot);
    ClusterBootstrap.Plan plan =
        new ClusterBootstrap.Plan(
            partitions, copies, sim.pick(1, 2, 2), nodes.size(), setting.sizes().logSizes());
    config = new ClusterBootstrap(admin()).form(plan, Scenario.RECOVERY_NANOS, _ -> {}).config();
    storageFaults.begin();
  }

  @Override
  public int partitions() {
    return partitions;
  }

  List<SimNode> nodes() {
    return nodes;
  }

  MetadataStore records(SimProcess process) {
    return zooKeeper.connect(process);
  }

  io.asymkv.mirror.protocol.PeerDialer network(SimProcess caller) {
    return (address, _) -> at(address).dial(caller);
  }

  @Override
  public Routes routes(SimProcess frontEnd) {
    return new ClusterRoutes(
        frontEnd,
        records(frontEnd),
        (address, _) -> at(address).connect(frontEnd),
        NodeRecord::address,
        4 * setting.leaseNanos());
  }

  private SimNode at(Address address) {
    return named(address.host());
  }

  private SimNode named(String id) {
    return nodes.stream().filter(node -> node.id().equals(id)).findAny().orElseThrow();
  }

  private Admin admin() {
    return new Admin(operator, records(operator), network(operator));
  }

  private PartitionRecord record(int partition) {
    try {
      return new ClusterMetadata(zooKeeper.truth()).partition(config, partition).read().value();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Stream<PartitionRecord> everyRecord() {
    return IntStream.range(0, partitions).mapToObj(this::record);
  }

  @Override
  public void injectFault() {
    int partition = sim.random().nextInt(partitions);
    CopyId leader = record(partition).leader();
    SimNode node = leader != null && sim.oneIn(2) ? named(leader.node()) : sim.pickFrom(nodes);
    List<Machine> peers = nodes.stream().map(each -> each.machine).toList();
    switch (sim.random().nextInt(20)) {
      case 0 -> separate(node.machine, List.of(zooKeeper.machine));
      case 1 -> separate(node.machine, List.of(sim.pickFrom(peers)));
      case 2 -> separate(node.machine, peers);
      case 3, 4 -> separate(node.machine, machines());
      case 5 -> separate(zooKeeper.machine, peers);
      case 6 -> node.machine.process().faultSoon(this::cutAllPower);
      case 7 -> moveTheWrongClock();
      case 8 -> command(admin -> admin.switchOver(partition, null, setting.leaseNanos()));
      case 9 -> moveFrom(node, partition);
      case 10, 11, 12, 13, 14, 15 -> storageFaults.aimAt(node);
      default -> node.strike();
    }
  }

  private void separate(Machine one, List<Machine> others) {
    setting.network().separate(one, others, setting.outageNanos() * sim.pick(1, 2));
  }

  void cutAllPower() {
    nodes.forEach(node -> node.end(true));
  }

  private void moveTheWrongClock() {
    long millis = sim.pick(-1, 1) * sim.pick(60_000L, Machine.DAY_MILLIS, 400 * Machine.DAY_MILLIS);
    sim.log(() -> "moves the wall clock of " + withWrongClock + " by " + millis);
    withWrongClock.shiftWallClock(millis);
  }

  /** Whether each partition has an in-sync copy on another node, and is not about to lose it. */
  boolean canSpare(List<SimNode> victims) {
    List<String> ids = victims.stream().map(SimNode::id).toList();
    return everyRecord().noneMatch(record -> ids.containsAll(record.inSyncNodes()))
        && victims.stream().noneMatch(node -> zooKeeper.hasWriteUnderWayFrom(node.machine));
  }

  boolean isOnlyInSyncCopy(SimNode node) {
    return everyRecord().anyMatch(record -> record.inSyncNodes().equals(List.of(node.id())));
  }

  private void moveFrom(SimNode node, int partition) {
    List<String> members = record(partition).placement().members();
    nodes.stream()
        .filter(spare -> !members.contains(spare.id()))
        .map(spare -> new Placement.Move(node.id(), spare.id()))
        .forEach(move -> command(admin -> admin.move(partition, move, setting.leaseNanos())));
  }

  /** Runs an operator's command, which may be refused or time out. */
  private void command(Consumer<Admin> command) {
    operator.startBrief(
        () -> {
          try {
            command.accept(admin());
          } catch (UnavailableException | InvalidRequestException e) {
            sim.log(e::getMessage);
          }
        });
  }

  @Override
  public List<Machine> machines() {
    return Stream.concat(nodes.stream().map(node -> node.machine), Stream.of(zooKeeper.machine))
        .toList();
  }

  /** The store's clock jumps a little when a node takes over from one whose clock is slow. */
  @Override
  public boolean hasSteadyClock() {
    return false;
  }

  @Override
  public boolean keepsTrueTime() {
    return true;
  }

  /** Every member must get back in sync unaided. */
  @Override
  public void awaitHealth() {
    storageFaults.end();
    sim.await(
        "all copies are in sync",
        Scenario.RECOVERY_NANOS,
        () -> everyRecord().allMatch(this::isWhole));
  }

  private boolean isWhole(PartitionRecord record) {
    return record.inSync().size() == copies
        && record.placement().move() == null
        && record.inSyncNodes().containsAll(record.placement().members());
  }

  /** Digests are dear, so only some runs take them. */
  @Override
  public void verify(SimProcess process) {
    awaitHealth();
    boolean digests = sim.oneIn(8) && !storageFaults.hasDamagedBytes();
    sim.await(
        "all copies stand alike",
        Scenario.RECOVERY_NANOS,
        () -> {
          Status status = admin().status(digests);
          return IntStream.range(0, partitions).allMatch(partition -> agree(status, partition));
        });
  }

  private boolean agree(Status status, int partition) {
    List<CopyReport.Contents> contents = new ArrayList<>();
    for (String member : record(partition).placement().members()) {
      CopyReport report = status.copies(partition).get(member);
      if (report == null || report.contents() == null) {
        return false;
      }
      contents.add(report.contents());
    }
    return contents.stream()
            .map(c -> List.of(c.opCommitted(), c.memTail(), c.digest()))
            .distinct()
            .count()
        == 1;
  }
}
