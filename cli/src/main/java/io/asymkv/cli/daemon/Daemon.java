package io.asymkv.cli.daemon;

import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Subcommand;
import io.asymkv.cli.monitor.Monitor;
import io.asymkv.cli.monitor.Monitored;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * A subcommand that serves until it is stopped. It prints {@code ready URL} once it listens, stops
 * in good order and with code 0 on SIGTERM or SIGINT, and ends with code 3 if its service fails.
 * Each of its options can also come from the environment.
 */
public abstract class Daemon implements Subcommand {
  /** The end of every daemon's help. */
  protected static final String FOOTER =
      "%nEach option can come from the environment too: --listen from ASYMKV_LISTEN.";

  /**
   * A service that has started.
   *
   * @param url where clients reach it
   * @param failure completes with the cause if the service can no longer serve
   * @param stop stops it in good order, and returns when that is done
   * @param monitored makes what {@code --http} tells of it
   */
  public record Service(
      String url,
      CompletionStage<? extends Throwable> failure,
      Runnable stop,
      Supplier<Monitored> monitored) {}

  @Spec private CommandSpec command;

  @Mixin private SecurityOptions security;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description = "Serves a status page, /metrics, /healthz, /readyz and /syncz there.")
  private @Nullable String http;

  protected final SecurityOptions security() {
    return security;
  }

  /** Starts the service, and returns once it listens. */
  protected abstract Service start(Console console) throws IOException, InterruptedException;

  @Override
  public final Level logLevel() {
    return Level.INFO;
  }

  @Override
  public final Exit run(Console console) throws IOException, InterruptedException {
    if (http == null) {
      return serve(start(console), console, () -> {});
    }
    try (Monitor monitor = new Monitor(security.listenAddress(http), command.name())) {
      console.tell("The status page is at " + monitor.url());
      Service service = start(console);
      monitor.watch(service.monitored().get());
      return serve(service, console, monitor::drain);
    }
  }

  private static Exit serve(Service service, Console console, Runnable beforeStop)
      throws InterruptedException {
    CompletableFuture<Void> ended = new CompletableFuture<>();
    CompletableFuture<Exit> stopped = new CompletableFuture<>();
    // The JVM ends when its hooks return, with 128 plus the signal, so this one waits and halts.
    Thread onSignal =
        new Thread(
            () -> {
              if (ended.complete(null)) {
                Runtime.getRuntime().halt(stopped.join().code());
              }
            },
            "asymkv-signal");
    Runtime.getRuntime().addShutdownHook(onSignal);
    var _ = service.failure().thenAccept(ended::completeExceptionally);

    Logger log = System.getLogger(Daemon.class.getName());
    Exit exit = Exit.FAILED;
    try {
      console.out().line("ready " + service.url());
      console.out().flush();
      ended.get();
      log.log(Level.INFO, "Stopping.");
      beforeStop.run();
      service.stop().run();
      log.log(Level.INFO, "Stopped.");
      exit = Exit.DONE;
      return exit;
    } catch (ExecutionException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new CommandException(Exit.FAILED, "Stopped serving. " + cause.getMessage(), cause);
    } catch (RuntimeException e) {
      if (ended.isDone()) {
        log.log(Level.ERROR, "Could not stop in good order.", e);
      }
      throw e;
    } finally {
      ended.complete(null);
      stopped.complete(exit);
    }
  }
}
