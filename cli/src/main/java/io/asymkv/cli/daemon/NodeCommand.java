package io.asymkv.cli.daemon;

import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.primary.Primary;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.monitor.MonitoredNode;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.format.Sizes;
import io.asymkv.mirror.node.Node;
import io.asymkv.mirror.node.NodeServer;
import io.asymkv.trust.Trust;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code backend} and {@code mirror} have in common. */
abstract class NodeCommand extends Daemon {
  private static final int DEFAULT_PORT = 7400;
  private static final Duration SHORTEST_LEASE = Duration.ofMillis(200);
  private static final Duration LONGEST_LEASE = Duration.ofMinutes(1);

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      defaultValue = "asymkv-data",
      description = "The data's directory, which is made if it is missing. Default: asymkv-data.")
  Path directory;

  @Option(
      names = "--max-size",
      paramLabel = "SIZE",
      description = "How far a pool may grow, such as 512m or 4g. Default: as the disk allows.")
  private @Nullable String maxSize;

  @Mixin private ListenOptions listen;

  @Option(names = "--cluster", paramLabel = "URL", description = "zk://HOST:PORT/NAME.")
  private @Nullable String cluster;

  @Option(names = "--id", paramLabel = "ID", description = "This node's name in the cluster.")
  private @Nullable String id;

  @Option(
      names = "--advertise",
      paramLabel = "HOST:PORT",
      description = "Where others reach this node. Default: where it listens.")
  private @Nullable String advertise;

  @Option(
      names = "--advertise-peers",
      paramLabel = "HOST:PORT",
      description = "Where other nodes reach it, if not where front-ends do.")
  private @Nullable String advertisePeers;

  @Option(
      names = "--lease",
      paramLabel = "TIME",
      description = "How long a silent primary is waited for, if ZooKeeper agrees. Default: 2s.")
  private @Nullable Duration lease;

  final long limitBytes() {
    return maxSize == null ? DataGrowth.LARGEST_LIMIT_BYTES : Sizes.parseBytes(maxSize);
  }

  final Address listenAddress() {
    return listen.address(DEFAULT_PORT, security());
  }

  /** Whether any option speaks of a cluster. */
  final boolean isClustered() {
    return Stream.of(cluster, id, advertise, advertisePeers, lease).anyMatch(Objects::nonNull);
  }

  final Service join(NodeRecord.Kind kind) {
    if (cluster == null || id == null) {
      throw new CommandException(
          Exit.USAGE, "A node of a cluster needs --cluster zk://HOST:PORT/NAME and --id ID.");
    }
    Duration length = lease != null ? lease : Duration.ofNanos(Primary.DEFAULT_LEASE_NANOS);
    if (length.compareTo(SHORTEST_LEASE) < 0 || length.compareTo(LONGEST_LEASE) > 0) {
      throw new CommandException(Exit.USAGE, "--lease must be between 200ms and 1m.");
    }
    Address bound = listenAddress();
    if (advertise == null && bound.isWildcard()) {
      throw new CommandException(
          Exit.USAGE,
          "Others cannot dial " + bound + ".\nSay where they reach this node with --advertise.");
    }
    StoreUrl url = StoreUrl.parse(cluster);
    Trust trust = security().trustAmongNodes();
    Node.Settings settings = new Node.Settings(id, kind, limitBytes());
    NodeServer.Addresses addresses =
        new NodeServer.Addresses(bound, parse(advertise), parse(advertisePeers));
    NodeServer node =
        NodeServer.start(url, settings, directory, addresses, length.toNanos(), trust);
    String address = "tcp://" + node.address();
    return new Service(
        address, node.failure(), node::close, () -> MonitoredNode.of(node, url, trust));
  }

  private static @Nullable Address parse(@Nullable String text) {
    Address address = text == null ? null : Address.parse(text);
    if (address != null && address.port() == 0) {
      throw new CommandException(Exit.USAGE, "Others cannot dial port 0. Advertise a real one.");
    }
    return address;
  }
}
