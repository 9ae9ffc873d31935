package io.asymkv.cli;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Logs;
import io.asymkv.cluster.CuratorMetadataStore;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.host.Host;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ClusterBootstrap;
import io.asymkv.mirror.node.Node;
import io.asymkv.mirror.node.NodeServer;
import io.asymkv.mirror.tcp.TcpOutbound;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Trust;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * Loads the classes that the usual commands and a cluster's daemons need, and exits. The launcher
 * runs it once after each build for the JVM to archive them, which halves the cost of each start.
 */
final class ClassPreloader {
  private static final Address ANY_PORT = new Address("127.0.0.1", 0);
  private static final LogSizes SMALL_LOGS = new LogSizes(4 << 20, 8 << 20);
  private static final long PATIENCE_NANOS = SECONDS.toNanos(20);

  private ClassPreloader() {}

  /** Takes a scratch directory. */
  public static void main(String[] arguments) {
    Logs.install();
    Thread.currentThread().setUncaughtExceptionHandler((_, _) -> System.exit(Exit.FAILED.code()));
    runUsualCommands(Path.of(arguments[0]));
    System.exit(Exit.DONE.code());
  }

  private static void runUsualCommands(Path directory) {
    Console usual = Console.system();
    // The environment's secret and addresses are meant for the command that follows the build.
    Console console = new Console(usual.in(), usual.out(), usual.err(), false, Map.of());
    Main.run(console, "put", "key", "value", "--store=file:" + directory.resolve("pool"));
    Main.run(console, "backend", "--help");

    ZooKeeperService zooKeeper = ZooKeeperService.alone(directory.resolve("zookeeper"), ANY_PORT);
    String url = "zk://" + zooKeeper.address() + "/rehearsal";
    StoreUrl cluster = StoreUrl.parse(url);
    NodeServer.Addresses anyPort = new NodeServer.Addresses(ANY_PORT, null, null);
    for (String id : List.of("n1", "n2")) {
      Node.Settings settings =
          new Node.Settings(id, NodeRecord.Kind.BACKEND, DataGrowth.LARGEST_LIMIT_BYTES);
      NodeServer.start(
          cluster, settings, directory.resolve(id), anyPort, PATIENCE_NANOS, Trust.NONE);
    }
    MetadataStore records =
        new CuratorMetadataStore(StoreUrl.parse(url), PATIENCE_NANOS, Trust.NONE);
    new ClusterBootstrap(new Admin(Host.SYSTEM, records, TcpOutbound.network(Trust.NONE)))
        .form(new ClusterBootstrap.Plan(1, 2, 1, 2, SMALL_LOGS), PATIENCE_NANOS, _ -> {});
    for (String command : List.of("put key value", "switchover", "get key", "status")) {
      Main.run(console, (command + " --store=" + url).split(" "));
    }
  }
}
