package io.asymkv.cli.dev;

import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.Store;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.cli.child.Children;
import io.asymkv.cli.cluster.AdminSession;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.LevelOption;
import io.asymkv.cli.console.Logs;
import io.asymkv.cli.daemon.Daemon;
import io.asymkv.cli.monitor.MonitoredGateway;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.gateway.Gateway;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ClusterBootstrap;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "dev",
    description = "Runs a whole cluster on this machine, until Ctrl-C.",
    footer = "%nIt has ZooKeeper, a back-end, two mirrors and a gateway, all on 127.0.0.1.")
public final class DevCommand extends Daemon {
  @Option(
      names = "--dir",
      paramLabel = "DIR",
      defaultValue = "asymkv-dev",
      description = "Keeps the data and the logs between runs. Default: asymkv-dev.")
  private Path directory;

  @Mixin private Ports ports;
  @Mixin private LevelOption level;

  @Override
  protected Service start(Console console) {
    Trust trust = security().trustAmongNodes();
    int newLevel = level.level();
    ports.check(console);
    Path logs = directory.resolve("logs");
    try {
      Logs.divertTo(Files.createDirectories(logs).resolve("dev.log"));
    } catch (IOException e) {
      throw PoolDirectory.explain(directory, e);
    }
    console.tell(
        "Starting ZooKeeper, a back-end, two mirrors and a gateway in " + directory + " ...");
    Children children = new Children(logs, "512m", security().variables());
    DevCluster cluster = DevCluster.start(directory, children, ports, newLevel, trust);
    level.tellIfOtherThan(cluster.admin().config().level(), console);
    cluster.nodes().forEach(node -> node.supervise(console));
    console.err().println(welcome(cluster));
    return new Service(
        cluster.url(),
        cluster.failure(),
        () -> {
          cluster.stop();
          console.tell("Stopped. The data stays in " + directory + ".");
        },
        () ->
            new MonitoredGateway(
                cluster.gateway(), cluster.store(), StoreUrl.parse(cluster.url()), trust));
  }

  private String welcome(DevCluster cluster) {
    String primary = cluster.admin().partition(0).primary();
    DevNode victim =
        cluster.nodes().stream().filter(node -> node.id().equals(primary)).findAny().orElseThrow();
    return """

        Try this in another terminal:

          export ASYMKV_STORE=%2$s
          %1$s put greeting hello
          redis-cli -p %3$d get greeting
          kill -9 %4$-10d  # the primary, %5$s; it comes back after %6$d s
          %1$s get greeting
          %1$s status

        Ctrl-C stops everything. The logs are in %7$s.
        """
        .formatted(
            Files.isExecutable(Path.of("bin/asymkv")) ? "bin/asymkv" : "asymkv",
            cluster.url(),
            cluster.gateway().address().getPort(),
            victim.process().pid(),
            victim.id(),
            DevNode.RESTART_SECONDS,
            directory.resolve("logs"));
  }

  /**
   * The parts of {@code dev}. The nodes are processes, so that they can be killed. ZooKeeper and
   * the gateway are in this one, which saves starting two more.
   *
   * @param failure completes with the cause if a part fails by itself
   * @param undo stops the parts, when it is run from its end
   */
  private record DevCluster(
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
    static DevCluster start(
        Path directory, Children children, Ports ports, int level, Trust trust) {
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
          String kind = i == 0 ? "backend" : "mirror";
          String dir = "--dir=" + directory.resolve(id);
          String listen = "--listen=" + new Address(Ports.HOST, ports.node(i));
          List<String> command = List.of(kind, "--id=" + id, "--cluster=" + url, dir, listen);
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

    /** The primary goes last and gives its lease up, so the next start need not wait for it. */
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
}
