package io.asymkv.cli.dev;

import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.cli.child.Children;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.LevelOption;
import io.asymkv.cli.console.Logs;
import io.asymkv.cli.daemon.Daemon;
import io.asymkv.cli.monitor.MonitoredGateway;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
}
