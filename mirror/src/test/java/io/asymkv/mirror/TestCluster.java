package io.asymkv.mirror;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Store;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.CuratorMetadataStore;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Routes;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.fabric.TcpProxy;
import io.asymkv.format.Release;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.tcp.ClusterProvider;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ClusterBootstrap;
import io.asymkv.mirror.admin.Status;
import io.asymkv.mirror.node.Node;
import io.asymkv.mirror.node.NodeServer;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.tcp.TcpOutbound;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A real cluster in this JVM, with small logs. Each node reaches ZooKeeper, and is reached by other
 * nodes, through proxies of its own.
 */
final class TestCluster implements AutoCloseable {
  static final long PATIENCE_NANOS = SECONDS.toNanos(60);
  static final long LEASE_NANOS = MILLISECONDS.toNanos(1500);
  static final LogSizes SMALL_LOGS = new LogSizes(1 << 20, 2 << 20);
  private static final Address ANY_PORT = new Address("127.0.0.1", 0);

  private final Path directory;
  private final Map<String, NodeServer> nodes = new ConcurrentHashMap<>();
  private final Map<String, TcpProxy> toPeers = new ConcurrentHashMap<>();
  private final Map<String, TcpProxy> toZooKeeper = new ConcurrentHashMap<>();
  private final List<Runnable> closers = new ArrayList<>();
  private final MetadataStore records;
  private final Admin admin;
  private ZooKeeperService zooKeeper;

  TestCluster(Path directory) {
    this.directory = directory;
    records = new CuratorMetadataStore(url("admin"), SECONDS.toNanos(2), Trust.NONE);
    admin = new Admin(Host.SYSTEM, records, TcpOutbound.network(Trust.NONE));
    startZooKeeper();
  }

  /** Starts the nodes, of which the first is the back-end, and forms one partition on all. */
  TestCluster form(String... ids) {
    start(ids);
    return form(1, ids.length, Math.ceilDiv(ids.length, 2));
  }

  TestCluster form(int partitions, int copies, int minInSync) {
    return form(partitions, copies, minInSync, Release.CURRENT.level());
  }

  TestCluster form(int partitions, int copies, int minInSync, int level) {
    ClusterBootstrap.Plan plan =
        new ClusterBootstrap.Plan(partitions, copies, minInSync, nodes.size(), SMALL_LOGS, level);
    new ClusterBootstrap(admin).form(plan, PATIENCE_NANOS, waiting -> {});
    return this;
  }

  /** Starts ZooKeeper, on a new port each time, which the same URLs lead to. */
  void startZooKeeper() {
    zooKeeper = ZooKeeperService.alone(directory.resolve("zookeeper"), ANY_PORT);
    toZooKeeper.values().forEach(relay -> relay.leadTo(zooKeeper.address()));
  }

  void stopZooKeeper() {
    toZooKeeper.values().forEach(TcpProxy::leadNowhere);
    zooKeeper.close();
    zooKeeper = null;
  }

  /** The way from a node or a client to ZooKeeper. */
  TcpProxy zooKeeperLink(String who) {
    TcpProxy relay = toZooKeeper.computeIfAbsent(who, _ -> new TcpProxy());
    if (zooKeeper != null) {
      relay.leadTo(zooKeeper.address());
    }
    return relay;
  }

  /** The way from other nodes to a node. */
  TcpProxy peerLink(String id) {
    return toPeers.computeIfAbsent(id, _ -> new TcpProxy());
  }

  StoreUrl url(String who) {
    return StoreUrl.parse("zk://" + zooKeeperLink(who).address() + "/test");
  }

  /** Starts nodes. {@code n1} and ids in b are back-ends, and ids in l are log-only. */
  void start(String... ids) {
    inParallel(ids, id -> nodes.put(id, launch(id, directory(id), ANY_PORT)));
  }

  NodeServer launch(String id, Path nodeDirectory, Address listen) {
    NodeRecord.Kind kind =
        id.equals("n1") || id.startsWith("b")
            ? NodeRecord.Kind.BACKEND
            : id.startsWith("l") ? NodeRecord.Kind.LOG_ONLY : NodeRecord.Kind.MIRROR;
    NodeServer node =
        NodeServer.start(
            url(id),
            new Node.Settings(id, kind, DataGrowth.LARGEST_LIMIT_BYTES),
            nodeDirectory,
            new NodeServer.Addresses(listen, null, peerLink(id).address()),
            LEASE_NANOS,
            Trust.NONE);
    peerLink(id).leadTo(node.address());
    return node;
  }

  NodeServer node(String id) {
    return nodes.get(id);
  }

  /** Stops nodes at the same time, as {@code kill -9} would. */
  void crash(String... ids) {
    Stream.of(ids).forEach(id -> zooKeeperLink(id).cut());
    inParallel(ids, id -> take(id).halt());
    Stream.of(ids).forEach(id -> zooKeeperLink(id).heal());
  }

  void stop(String id) {
    NodeServer node = nodes.get(id);
    node.close();
    take(id);
  }

  private NodeServer take(String id) {
    peerLink(id).leadNowhere();
    NodeServer node = nodes.remove(id);
    assertThat(node.failure()).as("the failure of %s", id).isNotDone();
    return node;
  }

  private static void inParallel(String[] ids, Consumer<String> action) {
    Stream.of(ids)
        .map(
            id ->
                CompletableFuture.runAsync(
                    () -> action.accept(id), task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);
  }

  Path directory(String id) {
    return directory.resolve(id);
  }

  Path file(String id, String name) {
    return directory(id).resolve("partition-0").resolve(name);
  }

  void wipe(String id) {
    try (Stream<Path> paths = Files.walk(directory(id))) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Copies a stopped node's directory, and returns what puts that copy back. */
  Runnable copyDirectory(String id) {
    String name = id + "-" + UUID.randomUUID();
    copyDirectory(id, name);
    return () -> {
      wipe(id);
      copyDirectory(name, id);
    };
  }

  /** Gives a stopped node, whose directory is gone, a copy of another directory. */
  void copyDirectory(String from, String to) {
    try (Stream<Path> paths = Files.walk(directory(from))) {
      for (Path path : paths.toList()) {
        Files.copy(path, directory(to).resolve(directory(from).relativize(path)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  ClusterMetadata metadata() {
    return new ClusterMetadata(records);
  }

  Admin admin() {
    return admin;
  }

  PartitionRecord record() {
    return admin.partition(0);
  }

  String primary() {
    return record().primary();
  }

  /** The in-sync nodes that are not the primary. */
  List<String> mirrors() {
    PartitionRecord record = record();
    return record.inSyncNodes().stream().filter(id -> !id.equals(record.primary())).toList();
  }

  CopyReport copy(String id) {
    return admin.status(false).copies(0).get(id);
  }

  Store connect() {
    return connect("timeout=60s");
  }

  Store connect(String options) {
    Store store = Store.connect("zk://" + url("client").location() + "?" + options);
    closers.add(store::close);
    return store;
  }

  /** A bare connection to the primary, which is one client however often it reconnects. */
  RetryingConnection link() {
    Routes routes = new ClusterProvider().open(url("client"), Trust.NONE);
    RetryingConnection link = new RetryingConnection(new PartitionEndpoint(Host.SYSTEM, routes, 0));
    closers.addAll(List.of(link::close, routes::close));
    return link;
  }

  static Deadline patience() {
    return Deadline.after(Host.SYSTEM, PATIENCE_NANOS);
  }

  void await(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + PATIENCE_NANOS;
    while (!condition.getAsBoolean()) {
      assertThat(System.nanoTime() - deadline)
          .as(() -> "the wait until " + what + ", in " + admin.status(false))
          .isNegative();
      Signal.sleep(Host.SYSTEM, MILLISECONDS.toNanos(20));
    }
  }

  /** Waits until a node's copy has no role, for a reason with these words. */
  void awaitNote(String id, String words) {
    await(
        id + " says '" + words + "'",
        () -> {
          CopyReport copy = copy(id);
          return copy != null
              && copy.role() == CopyReport.Role.WAITING
              && copy.note().contains(words);
        });
  }

  /** Waits until just these nodes are in sync, with the pools that they have now. */
  void awaitInSync(String... ids) {
    await(
        List.of(ids) + " are in sync",
        () -> {
          Status status = admin.status(false);
          return status.state(0) != Status.State.DOWN
              && Set.copyOf(status.partitions().getFirst().inSyncNodes()).equals(Set.of(ids))
              && answerInSync(status, 0).size() == ids.length;
        });
  }

  private static List<CopyReport.Contents> answerInSync(Status status, int partition) {
    return status.copies(partition).values().stream()
        .map(CopyReport::contents)
        .filter(c -> c != null && status.partitions().get(partition).inSync().contains(c.copy()))
        .toList();
  }

  /** Waits until all members stand at the same positions, and returns their distinct digests. */
  Set<String> digests(int partition) {
    List<CopyReport.Contents> copies = new ArrayList<>();
    await(
        "the copies stand at one position",
        () -> {
          Status status = admin.status(true);
          copies.clear();
          copies.addAll(answerInSync(status, partition));
          return copies.size() == status.partitions().get(partition).placement().members().size()
              && copies.stream().map(c -> List.of(c.opCommitted(), c.replayed())).distinct().count()
                  == 1;
        });
    return copies.stream().map(CopyReport.Contents::digest).collect(Collectors.toSet());
  }

  void assertCopiesAgree() {
    assertThat(digests(0)).hasSize(1);
  }

  @Override
  public void close() {
    try {
      closers.forEach(Runnable::run);
      inParallel(nodes.keySet().toArray(String[]::new), id -> take(id).halt());
    } finally {
      records.close();
      if (zooKeeper != null) {
        zooKeeper.close();
      }
      toPeers.values().forEach(TcpProxy::close);
      toZooKeeper.values().forEach(TcpProxy::close);
    }
  }
}
