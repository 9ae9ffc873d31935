package io.asymkv.cli.drill.cluster;

import static io.asymkv.mirror.admin.Status.State.SERVING;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.Store;
import io.asymkv.UnavailableException;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.cli.child.ProcessUsage;
import io.asymkv.cli.cluster.AdminSession;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.fabric.TcpProxy;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ClusterBootstrap;
import io.asymkv.mirror.admin.Status;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.trust.Trust;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * ZooKeeper and three nodes with one partition, each a process on loopback. A fourth node stands by
 * to replace one that is lost. Only the thread that runs the drills uses it.
 *
 * <pre>
 * front-ends --proxy--> ZooKeeper &lt;--proxy-- each node
 * front-ends --------> node &lt;-------proxy-- other nodes
 * </pre>
 */
public final class DrillCluster implements AutoCloseable {
  static final int COPIES = 3;

  private static final int MIN_IN_SYNC = 2;
  private static final long POLL_NANOS = MILLISECONDS.toNanos(25);

  /** Enough for an overloaded machine. It is the clients' timeout too. */
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final DrillDirectory directory;
  private final Duration lease;
  private final List<TcpProxy> proxies = new ArrayList<>();
  private final TcpProxy toZooKeeper = newProxy();
  private final Server zooKeeper;
  private final List<Node> nodes = new ArrayList<>();
  private final AdminSession session;
  private final Admin admin;
  private final PartitionObserver observer;
  private Node standby;

  /** Lays the cluster out, and starts no process yet. */
  public DrillCluster(DrillDirectory directory, Duration lease) {
    this.directory = directory;
    this.lease = lease;
    List<TcpProxy> intoZooKeeper = new ArrayList<>(List.of(toZooKeeper));
    for (int number = 1; number <= COPIES + 1; number++) {
      TcpProxy outward = newProxy();
      intoZooKeeper.add(outward);
      nodes.add(newNode(number == 1 ? "backend" : "mirror", "n" + number, outward));
    }
    standby = nodes.removeLast();
    zooKeeper = new Server(directory, "zookeeper", List.of("zookeeper"), intoZooKeeper);
    session = AdminSession.open(StoreUrl.parse(url()), Trust.NONE, NodeRecord::address);
    admin = session.admin();
    observer = new PartitionObserver(admin, directory.timeline());
  }

  private Node newNode(String kind, String id, TcpProxy outward) {
    TcpProxy fromPeers = newProxy();
    String cluster = "--cluster=" + urlThrough(outward);
    String peers = "--advertise-peers=" + fromPeers.address();
    List<String> command =
        List.of(kind, "--id=" + id, cluster, peers, "--lease=" + lease.toMillis() + "ms");
    return new Node(directory, id, command, outward, fromPeers);
  }

  private TcpProxy newProxy() {
    TcpProxy proxy = new TcpProxy();
    proxies.add(proxy);
    return proxy;
  }

  private static String urlThrough(TcpProxy proxy) {
    return "zk://" + proxy.address() + "/drill";
  }

  /** Starts all processes, and forms the cluster. */
  public void start() {
    servers().forEach(Server::start);
    await("the servers to start", () -> servers().stream().allMatch(Server::isReachable));
    ClusterBootstrap.Plan plan =
        new ClusterBootstrap.Plan(1, COPIES, MIN_IN_SYNC, COPIES, LogSizes.STANDARD);
    await(
        "the cluster to form",
        () ->
            new ClusterBootstrap(admin).form(plan, PATIENCE.toNanos(), _ -> {}).state(0)
                == SERVING);
  }

  /** The cluster's URL. */
  public String url() {
    return urlThrough(toZooKeeper);
  }

  /** The URL for clients, who wait out any outage. */
  public String patientUrl() {
    return url() + "?timeout=" + PATIENCE.toSeconds() + "s";
  }

  /** A new front-end. Like the nodes, it ignores the secret of the operator's real cluster. */
  public Store connect() {
    return Client.connect(patientUrl(), Trust.NONE);
  }

  public DrillDirectory directory() {
    return directory;
  }

  public Timeline timeline() {
    return directory.timeline();
  }

  public Duration lease() {
    return lease;
  }

  public Server zooKeeper() {
    return zooKeeper;
  }

  /** The nodes that have copies. */
  public List<Node> nodes() {
    return List.copyOf(nodes);
  }

  /** Those nodes, and ZooKeeper. */
  public List<Server> servers() {
    return Stream.concat(nodes.stream(), Stream.of(zooKeeper)).toList();
  }

  /** Waits for a condition, through outages. It fails at once if a process ends unasked. */
  public void await(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    String obstacle = "";
    do {
      servers().forEach(Server::requireNoUnexpectedExit);
      try {
        if (condition.getAsBoolean()) {
          return;
        }
      } catch (UnavailableException e) {
        obstacle = " " + e.getMessage();
      }
      LockSupport.parkNanos(POLL_NANOS);
    } while (System.nanoTime() - deadline < 0);
    throw new DrillFailedException(
        "Waited %d s in vain for %s.%s".formatted(PATIENCE.toSeconds(), what, obstacle));
  }

  /** ZooKeeper's record of the partition. */
  public PartitionRecord record() {
    return observer.record();
  }

  /** Whether all servers run, all copies are in sync, and the partition serves. */
  public boolean isWhole() {
    return zooKeeper.isReachable()
        && observer.isWhole(nodes.stream().map(Node::name).toList())
        && nodes.stream().allMatch(Node::isReachable);
  }

  /** Fails unless all copies hold the same data. Nothing may be writing. */
  public void compareCopies() {
    await("the copies to reach the same log positions", observer::compareCopies);
  }

  /** Does what {@code asymkv switchover} does. */
  public void switchOver() {
    timeline().note("switchover");
    admin.switchOver(0, null, PATIENCE.toNanos());
  }

  public void switchOverTo(Node successor) {
    timeline().note("switchover to " + successor.name());
    admin.switchOver(0, successor.name(), PATIENCE.toNanos());
  }

  /** What a node tells {@code asymkv status}, or null if it does not answer. */
  public Message.@Nullable Report reportOf(Node node) {
    return admin.status(false).nodes().stream()
        .filter(status -> status.record().id().equals(node.name()))
        .findAny()
        .map(Status.NodeStatus::report)
        .orElse(null);
  }

  /** Starts the empty standby, and does what {@code asymkv move} does with a dead node's copy. */
  public void replace(Node lost) {
    Node fresh = standby;
    standby = lost;
    nodes.set(nodes.indexOf(lost), fresh);
    fresh.start();
    await(fresh.name() + " to start", fresh::isReachable);
    timeline().note("move the copy from " + lost.name() + " to " + fresh.name());
    admin.move(0, new Placement.Move(lost.name(), fresh.name()), PATIENCE.toNanos());
  }

  /** Measures the nodes, and this process, which holds the front-ends. */
  public List<ResourceUse> resourceUses() {
    ResourceUse own =
        new ResourceUse("front-ends", ProcessHandle.current().pid(), ProcessUsage.measure(), 0);
    return Stream.concat(nodes.stream().map(Node::resourceUse), Stream.of(own)).toList();
  }

  /** {@link DrillDirectory} ends the processes. */
  @Override
  public void close() {
    session.close();
    proxies.forEach(TcpProxy::close);
  }
}
