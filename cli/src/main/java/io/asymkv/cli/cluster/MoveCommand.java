package io.asymkv.cli.cluster;

import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Escapes;
import io.asymkv.cli.console.Exit;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.mirror.admin.Admin;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "move", description = "Moves copies from one node, alive or dead, to another.")
public final class MoveCommand extends ClusterCommand {
  @Option(names = "--from", paramLabel = "ID", required = true, description = "It deletes them.")
  private String from;

  @Option(names = "--to", paramLabel = "ID", required = true, description = "A running node.")
  private String to;

  @Option(names = "--partition", paramLabel = "N", description = "Default: all that --from has.")
  private @Nullable Integer only;

  @Option(
      names = "--wait",
      paramLabel = "TIME",
      defaultValue = "1d",
      description = "For each partition. The move goes on after it. Default: 1d.")
  private Duration wait;

  @Override
  Exit run(Admin admin, Console console) {
    List<Integer> moving =
        partitions(admin, only).stream()
            .filter(p -> only != null || admin.partition(p).placement().members().contains(from))
            .toList();
    if (moving.isEmpty()) {
      throw new CommandException(
          Exit.NO, "No node " + Escapes.quote(from) + " has any copies. See 'asymkv status'.");
    }
    for (int partition : moving) {
      PartitionRecord record = admin.move(partition, new Placement.Move(from, to), wait.toNanos());
      console.out().line(summary(partition, record));
      console.out().flush();
    }
    return Exit.DONE;
  }
}
