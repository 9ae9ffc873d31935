package io.asymkv.cli.daemon;

import io.asymkv.backend.server.LoneBackend;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.LevelOption;
import io.asymkv.cli.monitor.MonitoredNode;
import io.asymkv.cluster.NodeRecord;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "backend",
    description = "Serves a pool over TCP, alone or as a node of a cluster.",
    footer = Daemon.FOOTER)
public final class BackendCommand extends NodeCommand {
  @Mixin private LevelOption level;

  @Override
  protected Service start(Console console) {
    if (isClustered()) {
      if (level.isGiven()) {
        console.tell("--level is for a lone back-end. A cluster takes it from 'asymkv init'.");
      }
      return join(NodeRecord.Kind.BACKEND);
    }
    LoneBackend backend =
        LoneBackend.start(
            directory, listenAddress(), limitBytes(), level.level(), security().trust());
    level.tellIfOtherThan(backend.partition().pool().level(), console);
    String url = "tcp://" + backend.address();
    return new Service(
        url, backend.failure(), backend::close, () -> MonitoredNode.of(backend, "backend"));
  }
}
