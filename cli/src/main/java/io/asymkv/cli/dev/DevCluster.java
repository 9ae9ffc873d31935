package io.asymkv.cli.dev;

import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.Store;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.cli.child.Children;
import io.asymkv.cli.cluster.AdminSession;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.gateway.Gateway;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ClusterBootstrap;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Trust;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The parts of {@code dev}. The nodes are processes, so that they can be killed. ZooKeeper and the
 * gateway are in this one, which saves starting two more.
 *
 * @param failure completes with the cause if a part fails by itself
 * @param undo stops the parts, when it is run from its end
 */
record DevCluster(
    String url,
    Admin admin,
    List<DevNode> nodes,
    Store store,
    Gateway gateway,
    CompletableFuture<Throwable> failure,
    List<Runnable> undo) {

  private static final int PATIENCE_MINUTES = 2;
  private static final int STOP_SECONDS = 10;

  /** Returns once the cluster takes writes. It takes the children over. */
  static DevCluster start(Path directory, Children children, Ports ports, int level, Trust trust) {
    List<Runnable> undo = new ArrayList<>();
    try {
      ZooKeeperService zooKeeper =
          ZooKeeperService.alone(
              directory.resolve("zookeeper"), new Address(Ports.HOST, ports.zooKeeper()));
      undo.add(zooKeeper::close);
      CompletableFuture<Throwable> failure = new CompletableFuture<>();
      var _ = zooKeeper.failure().thenAccept(failure::complete);
      String url = "zk://" + zooKeeper.address() + "/dev";

      undo.add(children::close);
      List<DevNode> nodes = new ArrayList<>();
      for (int i = 0; i < Ports.NODES; i++) {
        String id = "n" + (i + 1);
        List<String> command =
            List.of(
                i == 0 ? "backend" : "mirror",
                "--id=" + id,
                "--cluster=" + url,
                "--dir=" + directory.resolve(id),
                "--listen=" + new Address(Ports.HOST, ports.node(i)));
        nodes.add(new DevNode(id, command, children, failure));
      }

      AdminSession session = AdminSession.open(StoreUrl.parse(url), trust, NodeRecord::address);
      undo.add(session::close);
      Admin admin = session.admin();
      nodes.forEach(node -> node.process().awaitReady());
      ClusterBootstrap.Plan plan =
          new ClusterBootstrap.Plan(1, Ports.NODES, 2, Ports.NODES, LogSizes.STANDARD, level);
      new ClusterBootstrap(admin).form(plan, MINUTES.toNanos(PATIENCE_MINUTES), _ -> {});
      undo.add(() -> stopNodes(nodes, admin.partition(0).primary()));

      Store store = Client.connect(url, trust);
      undo.add(store::close);
      InetSocketAddress address =
          new InetSocketAddress(InetAddress.ofLiteral(Ports.HOST), ports.gateway());
      String secret = trust.secret() == null ? null : trust.secret().reveal();
      Gateway gateway = Gateway.start(store, "default", address, secret, trust.serving());
      undo.add(gateway::close);
      return new DevCluster(url, admin, nodes, store, gateway, failure, undo);
    } catch (RuntimeException e) {
      undo.reversed().forEach(Runnable::run);
      throw e;
    }
  }

  /** The primary goes last and gives its lease up, so that the next start need not wait for it. */
  private static void stopNodes(List<DevNode> nodes, @Nullable String primary) {
    stopTogether(nodes.stream().filter(node -> !node.id().equals(primary)));
    stopTogether(nodes.stream().filter(node -> node.id().equals(primary)));
  }

  /** A node that takes too long is killed later, which loses nothing. */
  private static void stopTogether(Stream<DevNode> nodes) {
    CompletableFuture.allOf(nodes.map(DevNode::stop).toArray(CompletableFuture<?>[]::new))
        .completeOnTimeout(null, STOP_SECONDS, SECONDS)
        .join();
  }

  void stop() {
    undo.reversed().forEach(Runnable::run);
  }
}
