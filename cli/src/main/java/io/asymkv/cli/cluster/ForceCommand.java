package io.asymkv.cli.cluster;

import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ManualRecovery;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "force",
    description = "Makes a copy the primary, when the in-sync copies that it needs are lost.")
public final class ForceCommand extends ClusterCommand {
  @Option(names = "--partition", paramLabel = "N", description = "Default: 0.")
  private int partition;

  @Option(names = "--node", paramLabel = "ID", required = true, description = "Who has the copy.")
  private String node;

  @Option(
      names = "--accept-loss",
      description = "Does it. Without this, the command only says what may be lost.")
  private boolean acceptLoss;

  @Override
  Exit run(Admin admin, Console console) {
    ManualRecovery recovery = new ManualRecovery(admin);
    console.out().line(recovery.explainLoss(partition, node));
    console.out().flush();
    if (!acceptLoss) {
      throw new CommandException(Exit.NO, "Nothing is changed. Add --accept-loss to go ahead.");
    }
    recovery.force(partition, node);
    console
        .out()
        .line("Partition " + partition + " goes on from " + node + ". Restart its front-ends.");
    return Exit.DONE;
  }
}
