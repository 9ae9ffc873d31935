package io.asymkv.cli.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Routes;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.format.Release;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.Upgrade;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "upgrade",
    description = "Raises a store to the newest level, which older releases cannot use.",
    footer = "%nIt takes zk://, tcp:// and file: stores. A level is never lowered again.")
public final class UpgradeCommand extends ClusterCommand {
  private static final int LEVEL = Release.CURRENT.level();
  private static final long RETRY_NANOS = MILLISECONDS.toNanos(100);

  @Option(
      names = "--wait",
      paramLabel = "TIME",
      defaultValue = "5s",
      description = "For older nodes and front-ends to go away. Default: 5s.")
  private Duration wait;

  @Override
  Exit run(StoreUrl store, Trust trust, Console console) throws IOException {
    return store.scheme().equals("zk")
        ? super.run(store, trust, console)
        : report(upgradeLone(store, trust), console);
  }

  @Override
  Exit run(Admin admin, Console console) {
    return report(new Upgrade(admin).run(wait.toNanos()), console);
  }

  private static Exit report(int before, Console console) {
    String raised =
        "The store is at level %d. It needs release %s or later from now on."
            .formatted(LEVEL, Release.CURRENT.version());
    console.out().line(before >= LEVEL ? "The store is at level " + before + " already." : raised);
    return Exit.DONE;
  }

  /** Returns the level that the store had. */
  private int upgradeLone(StoreUrl store, Trust trust) {
    if (store.scheme().equals("file") && !PoolDirectory.holdsPool(Path.of(store.location()))) {
      throw new CommandException(
          Exit.FAILED, "There is no store in " + store.location() + ". Correct --store.");
    }
    try (Routes routes = Client.routesTo(store, trust)) {
      PartitionEndpoint endpoint = new PartitionEndpoint(Host.SYSTEM, routes, 0);
      Deadline patience = Deadline.after(Host.SYSTEM, wait.plus(store.timeout()).toNanos());
      try (RetryingConnection connection = new RetryingConnection(endpoint)) {
        // It connects, with a request that changes nothing and that every release knows.
        connection.call(new Request.HoldFolds(0), patience);
        Reply.Welcome welcome = endpoint.welcome();
        if (welcome.release().level() < LEVEL) {
          throw stays(welcome, "the back-end has release " + welcome.release().version());
        }
        if (welcome.level() < LEVEL) {
          raise(connection, welcome, patience);
        }
        return welcome.level();
      }
    }
  }

  private void raise(RetryingConnection connection, Reply.Welcome welcome, Deadline patience) {
    Deadline waited = Deadline.after(Host.SYSTEM, wait.toNanos());
    Reply reply = connection.call(new Request.Upgrade(), patience);
    while (reply instanceof Reply.Failure refusal && refusal.cause() == Reply.Cause.INCOMPATIBLE) {
      if (waited.hasPassed()) {
        throw stays(welcome, refusal.message());
      }
      Signal.sleep(Host.SYSTEM, RETRY_NANOS);
      reply = connection.call(new Request.Upgrade(), patience);
    }
    RetryingConnection.expect(reply, Reply.Done.class);
  }

  private static CommandException stays(Reply.Welcome welcome, String why) {
    return new CommandException(
        Exit.FAILED,
        "The store stays at level %d: %s.%nMove that to release %s, and run this again."
            .formatted(welcome.level(), why, Release.CURRENT.version()));
  }
}
