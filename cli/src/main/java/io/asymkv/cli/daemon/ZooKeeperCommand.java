package io.asymkv.cli.daemon;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.monitor.Monitored;
import io.asymkv.fabric.Address;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Trust;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "zookeeper",
    description = "Runs Apache ZooKeeper's server, alone or as one of an ensemble.",
    footer = Daemon.FOOTER)
public final class ZooKeeperCommand extends Daemon {
  private static final int DEFAULT_PORT = 2181;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      defaultValue = "asymkv-zookeeper",
      description = "Its directory, which is made if it is missing. Default: asymkv-zookeeper.")
  private Path directory;

  @Mixin private ListenOptions listen;

  @Option(
      names = "--ensemble",
      paramLabel = "HOST:PORT:PORT,...",
      description = "All servers of the ensemble, each with its quorum and election ports.")
  private @Nullable String ensemble;

  @Option(names = "--id", paramLabel = "N", description = "This one's place in --ensemble, from 1.")
  private int id;

  @Override
  protected Service start(Console console) {
    Trust trust = security().trust();
    if (trust.serving() != null) {
      console.tell(
          "ZooKeeper does not use TLS, whatever --tls-cert says. Keep its network private.");
    }
    Address address = listen.address(DEFAULT_PORT, security());
    ZooKeeperService server =
        ensemble == null
            ? ZooKeeperService.alone(directory, address)
            : ZooKeeperService.inEnsemble(
                directory, address, id, List.of(ensemble.split(",", -1)), trust.secret());
    Monitored monitored =
        new Monitored() {
          @Override
          public @Nullable String whyNotInSync() {
            return server.isServing() ? null : "it is not part of a majority";
          }
        };
    return new Service(
        "zk://" + server.address(), server.failure(), server::close, () -> monitored);
  }
}
