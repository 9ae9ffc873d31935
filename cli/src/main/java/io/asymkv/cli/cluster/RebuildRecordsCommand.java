package io.asymkv.cli.cluster;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ManualRecovery;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "rebuild-records",
    description = "Writes ZooKeeper's lost records anew from the nodes' pools.")
public final class RebuildRecordsCommand extends ClusterCommand {
  @Option(
      names = {"--allow-missing", "--accept-loss"},
      description = "Goes on without some copies. Writes that only those have are lost.")
  private boolean allowMissing;

  @Option(
      names = "--wait",
      paramLabel = "TIME",
      defaultValue = "30s",
      description = "Default: 30s.")
  private Duration wait;

  @Override
  Exit run(Admin admin, Console console) {
    List<PartitionRecord> records =
        new ManualRecovery(admin).rebuildRecords(allowMissing, wait.toNanos());
    for (int partition = 0; partition < records.size(); partition++) {
      PartitionRecord record = records.get(partition);
      String line =
          "partition %d: goes on from %s after epoch %d"
              .formatted(partition, record.successor(), record.epoch());
      console.out().line(line);
    }
    return Exit.DONE;
  }
}
