package io.asymkv.cli.cluster;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.mirror.admin.Admin;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "switchover", description = "Hands a partition to an in-sync mirror.")
public final class SwitchoverCommand extends ClusterCommand {
  @Option(names = "--partition", paramLabel = "N", description = "Default: each in turn.")
  private @Nullable Integer only;

  @Option(names = "--to", paramLabel = "ID", description = "The next primary. Default: any.")
  private @Nullable String to;

  @Option(names = "--wait", paramLabel = "TIME", defaultValue = "1m", description = "Default: 1m.")
  private Duration wait;

  @Override
  Exit run(Admin admin, Console console) {
    for (int partition : partitions(admin, only)) {
      console.out().line(summary(partition, admin.switchOver(partition, to, wait.toNanos())));
      console.out().flush();
    }
    return Exit.DONE;
  }
}
