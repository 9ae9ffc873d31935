package io.asymkv.cli.cluster;

import io.asymkv.backend.pool.LogSizes;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.LevelOption;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ClusterBootstrap;
import io.asymkv.mirror.admin.Status;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "init", description = "Waits for enough nodes, and forms a cluster of them.")
public final class InitCommand extends ClusterCommand {
  private static final int DEFAULT_COPIES = 3;

  @Option(names = "--partitions", paramLabel = "N", description = "It never changes. Default: 1.")
  private @Nullable Integer partitions;

  @Option(names = "--copies", paramLabel = "N", description = "Of each partition. Default: 3.")
  private @Nullable Integer copies;

  @Option(
      names = "--min-in-sync",
      paramLabel = "N",
      description = "With fewer copies in sync, writes wait. Default: half, rounded up.")
  private @Nullable Integer minInSync;

  @Option(
      names = "--nodes",
      paramLabel = "N",
      description = "How many nodes to wait for. Default: as many as copies.")
  private @Nullable Integer nodes;

  @Option(names = "--wait", paramLabel = "TIME", defaultValue = "2m", description = "Default: 2m.")
  private Duration wait;

  @Mixin private LevelOption level;

  @Override
  Exit run(Admin admin, Console console) {
    int wanted = Objects.requireNonNullElse(copies, DEFAULT_COPIES);
    int partitionCount = Objects.requireNonNullElse(partitions, 1);
    int needed = Objects.requireNonNullElse(minInSync, Math.ceilDiv(wanted, 2));
    int nodeCount = Objects.requireNonNullElse(nodes, wanted);
    ClusterBootstrap.Plan plan =
        new ClusterBootstrap.Plan(
            partitionCount, wanted, needed, nodeCount, LogSizes.STANDARD, level.level());
    Status status = new ClusterBootstrap(admin).form(plan, wait.toNanos(), console::tell);
    ClusterConfig config = status.config();
    if (differs(partitions, config.partitions())
        || differs(copies, config.copies())
        || differs(minInSync, config.minInSync())) {
      throw new CommandException(
          Exit.FAILED,
          "The cluster exists with --partitions %d --copies %d --min-in-sync %d, and is unchanged.%nForm one under another name for other numbers."
              .formatted(config.partitions(), config.copies(), config.minInSync()));
    }
    level.tellIfOtherThan(config.level(), console);
    for (int partition = 0; partition < config.partitions(); partition++) {
      console.out().line(summary(partition, status.partitions().get(partition)));
    }
    return Exit.DONE;
  }

  private static boolean differs(@Nullable Integer asked, int actual) {
    return asked != null && asked != actual;
  }
}
