package io.asymkv.cli.dev;

import static java.util.concurrent.CompletableFuture.delayedExecutor;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.cli.child.ChildJvm;
import io.asymkv.cli.child.Children;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * A node's process, which comes back a little after someone has killed or stopped it. One that
 * fails by itself does not. The monitor guards the change from one process to the next.
 */
final class DevNode {
  /** Long enough to see the others go on without it. */
  static final int RESTART_SECONDS = 10;

  private static final int FIRST_SIGNAL_CODE = 128;

  private final String id;
  private final List<String> command;
  private final Children children;
  private final CompletableFuture<Throwable> failure;
  private volatile ChildJvm process;
  private boolean stopping;

  /** Starts it, and does not wait for it. If it fails by itself, it completes {@code failure}. */
  DevNode(
      String id, List<String> command, Children children, CompletableFuture<Throwable> failure) {
    this.id = id;
    this.command = command;
    this.children = children;
    this.failure = failure;
    this.process = children.asymkv(id, command);
  }

  String id() {
    return id;
  }

  ChildJvm process() {
    return process;
  }

  /** From now on, tells of the process's end and starts the next. */
  void supervise(Console console) {
    var _ =
        process
            .exit()
            .thenCompose(code -> awaitRestartDelay(code, console))
            .thenRun(() -> restart(console))
            .exceptionally(
                e -> {
                  failure.complete(e.getCause());
                  return null;
                });
  }

  private synchronized CompletableFuture<Void> awaitRestartDelay(int code, Console console) {
    if (!stopping) {
      if (code != 0 && code < FIRST_SIGNAL_CODE) {
        throw new CommandException(Exit.FAILED, process.describeExit());
      }
      console.tell("%s is down. It will be back in %d s.".formatted(id, RESTART_SECONDS));
    }
    return CompletableFuture.runAsync(() -> {}, delayedExecutor(RESTART_SECONDS, SECONDS));
  }

  private synchronized void restart(Console console) {
    if (!stopping) {
      process = children.asymkv(id, command);
      console.tell("%s is back, as process %d.".formatted(id, process.pid()));
      supervise(console);
    }
  }

  /** Sends SIGTERM, for good. It completes when the process has ended. */
  synchronized CompletableFuture<?> stop() {
    stopping = true;
    process.terminate();
    return process.exit();
  }
}
