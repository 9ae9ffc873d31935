package io.asymkv.cli.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.Store;
import io.asymkv.StoreOptions;
import io.asymkv.Table;
import io.asymkv.cli.Invocation;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.gateway.Gateway;
import io.asymkv.mirror.node.Node;
import io.asymkv.mirror.node.NodeServer;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Trust;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;

/** Three nodes and a gateway in this process, each with its monitor, and a writer that keeps on. */
final class WatchedCluster implements AutoCloseable {
  static final Address ANY_PORT = new Address("127.0.0.1", 0);

  final Map<String, Monitor> monitors = new TreeMap<>();
  final String url;
  final Store store;
  private final Map<String, NodeServer> nodes = new TreeMap<>();
  private final Deque<Runnable> undo = new ArrayDeque<>();
  private final CompletableFuture<Void> traffic;
  private volatile boolean closing;

  WatchedCluster(Path directory) {
    ZooKeeperService zooKeeper = ZooKeeperService.alone(directory.resolve("zookeeper"), ANY_PORT);
    undo.push(zooKeeper::close);
    url = "zk://" + zooKeeper.address() + "/shop?timeout=2m";
    StoreUrl cluster = StoreUrl.parse(url);
    for (String id : List.of("n1", "n2", "n3")) {
      NodeRecord.Kind kind = id.equals("n1") ? NodeRecord.Kind.BACKEND : NodeRecord.Kind.MIRROR;
      NodeServer node =
          NodeServer.start(
              cluster,
              new Node.Settings(id, kind, 64L << 20),
              directory.resolve(id),
              new NodeServer.Addresses(ANY_PORT, null, null),
              SECONDS.toNanos(2),
              Trust.NONE);
      nodes.put(id, node);
      watch(id, kind.name().toLowerCase(Locale.ROOT), MonitoredNode.of(node, cluster, Trust.NONE));
    }
    undo.push(() -> nodes.values().forEach(NodeServer::halt));
    Invocation.on(url, "init").succeeds();
    store = Store.connect(url, StoreOptions.none());
    undo.push(store::close);
    Gateway gateway =
        Gateway.start(store, "default", new InetSocketAddress(ANY_PORT.host(), 0), null, null);
    undo.push(gateway::close);
    watch("gateway", "gateway", new MonitoredGateway(gateway, store, cluster, Trust.NONE));
    traffic = CompletableFuture.runAsync(this::write, task -> Thread.ofPlatform().start(task));
  }

  private void watch(String name, String daemon, Monitored monitored) {
    Monitor monitor = new Monitor(ANY_PORT, daemon);
    monitor.watch(monitored);
    monitors.put(name, monitor);
  }

  private void write() {
    Table orders = store.table("orders");
    for (int i = 0; !closing; i++) {
      byte[] key = ("private-key-" + i % 5000).getBytes(UTF_8);
      orders.put(key, "private-value".repeat(30).getBytes(UTF_8));
      orders.get(key);
      LockSupport.parkNanos(MILLISECONDS.toNanos(2));
    }
  }

  /** Stops the primary without a word, and returns its id. */
  String crashPrimary() {
    String[] found = new String[1];
    Web.eventually(
        () -> {
          found[0] =
              nodes.keySet().stream()
                  .filter(id -> Web.metric(monitors.get(id), "asymkv_copies_in_sync{") == 3)
                  .findAny()
                  .orElseThrow(() -> new AssertionError("No primary has all its copies."));
        });
    monitors.remove(found[0]).close();
    nodes.remove(found[0]).halt();
    return found[0];
  }

  /** The monitor of a node that is alive. */
  Monitor anyNode() {
    return monitors.getOrDefault("n3", monitors.get("n2"));
  }

  /** The sum of a metric over all live daemons. */
  double total(String metric) {
    return monitors.values().stream().mapToDouble(monitor -> Web.metric(monitor, metric)).sum();
  }

  @Override
  public void close() {
    closing = true;
    try {
      traffic.join();
    } finally {
      monitors.values().forEach(Monitor::close);
      undo.forEach(Runnable::run);
    }
  }
}
