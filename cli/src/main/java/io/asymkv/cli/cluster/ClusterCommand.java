package io.asymkv.cli.cluster;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Subcommand;
import io.asymkv.cli.console.TrustOptions;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A subcommand that works on a cluster's records and nodes. */
abstract class ClusterCommand implements Subcommand {
  @Option(
      names = "--store",
      paramLabel = "URL",
      required = true,
      description = "The store. A cluster is zk://HOST:PORT/NAME. Default: ASYMKV_STORE.")
  private String url;

  @Mixin private TrustOptions trustOptions;

  abstract Exit run(Admin admin, Console console) throws IOException;

  @Override
  public final Exit run(Console console) throws IOException {
    return run(StoreUrl.parse(url), trustOptions.read(), console);
  }

  /** Reaches the cluster, and does the work. */
  Exit run(StoreUrl cluster, Trust trust, Console console) throws IOException {
    try (AdminSession session =
        AdminSession.open(cluster, trust, node -> node.addressFor(cluster))) {
      return run(session.admin(), console);
    }
  }

  /** One partition, or all if none is given. */
  static List<Integer> partitions(Admin admin, @Nullable Integer only) {
    return only != null
        ? List.of(only)
        : IntStream.range(0, admin.config().partitions()).boxed().toList();
  }

  static String summary(int partition, PartitionRecord record) {
    String inSync = record.inSync().isEmpty() ? "none" : String.join(" ", record.inSyncNodes());
    String primary = Objects.requireNonNullElse(record.primary(), "none");
    return "partition %d: epoch %d, primary %s, in sync %s"
        .formatted(partition, record.epoch(), primary, inSync);
  }
}
