package io.asymkv.cli.daemon;

import io.asymkv.cli.console.Console;
import io.asymkv.cluster.NodeRecord;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "mirror",
    description = "Runs a node that mirrors a cluster's back-ends.",
    footer = Daemon.FOOTER)
public final class MirrorCommand extends NodeCommand {
  @Option(
      names = "--log-only",
      description = "Never serves. It keeps a base image and the logs, to rebuild a back-end from.")
  private boolean logOnly;

  @Override
  protected Service start(Console console) {
    return join(logOnly ? NodeRecord.Kind.LOG_ONLY : NodeRecord.Kind.MIRROR);
  }
}
