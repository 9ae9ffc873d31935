package io.asymkv.cli.child;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MINUTES;

import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * A process from {@link Children}. It prints {@code ready} and a word, and then answers each line
 * with one line. One thread at a time may ask; any may send signals.
 */
public final class ChildJvm {
  /** The exit code after {@code kill -9}. */
  public static final int KILLED = 128 + 9;

  /** Enough for an overloaded machine. */
  private static final long PATIENCE_MINUTES = 3;

  private static final String READY = "ready ";

  private final String name;
  private final Process process;
  private final Path log;
  private final CompletableFuture<@Nullable String> greeting = new CompletableFuture<>();
  private volatile CompletableFuture<@Nullable String> nextLine = greeting;
  private volatile boolean silent;

  ChildJvm(String name, Process process, Path log) {
    this.name = name;
    this.process = process;
    this.log = log;
    Thread.ofPlatform().name("asymkv-child-" + name).daemon().start(this::listen);
  }

  private void listen() {
    try (BufferedReader out = process.inputReader(UTF_8)) {
      for (String line; (line = out.readLine()) != null; ) {
        nextLine.complete(line);
      }
    } catch (IOException e) {
      kill();
    }
    silent = true;
    nextLine.complete(null);
  }

  public long pid() {
    return process.pid();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  /** Completes with the exit code. */
  public CompletableFuture<Integer> exit() {
    return process.onExit().thenApply(Process::exitValue);
  }

  /** Completes with what follows {@code ready}, or never if the process ends before that. */
  public CompletableFuture<String> ready() {
    return greeting.thenCompose(
        line ->
            line == null
                ? new CompletableFuture<>()
                : CompletableFuture.completedFuture(line.substring(READY.length())));
  }

  /** Waits for {@link #ready}, and fails with the process's own error. */
  public String awaitReady() {
    return required(await(greeting, "start")).substring(READY.length());
  }

  /** Sends a line to a ready process. Returns the answer, or null if it ends without one. */
  public @Nullable String ask(String line) {
    CompletableFuture<@Nullable String> answer = new CompletableFuture<>();
    nextLine = answer;
    try {
      process.getOutputStream().write((line + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
    } catch (IOException ended) {
      return null;
    }
    return silent ? answer.getNow(null) : await(answer, "answer");
  }

  /** Asks a subcommand for its resource use. */
  public ProcessUsage usage() {
    return ProcessUsage.decode(required(ask("")));
  }

  /** Sends SIGKILL. */
  public void kill() {
    // Process.destroy would also close the parent pipe, and the pipe with the last answer in it.
    process.toHandle().destroyForcibly();
  }

  /** Sends SIGTERM. */
  public void terminate() {
    process.toHandle().destroy();
  }

  /** Waits for the process to end, and returns its exit code. */
  public int awaitExit() {
    return await(exit(), "end");
  }

  /** Sends SIGSTOP, and returns what sends SIGCONT. The end of this JVM sends it too. */
  public Runnable pause() {
    String script = "trap '' INT HUP TERM; kill -STOP $0 || exit; echo; read _; kill -CONT $0";
    try {
      Process shell = new ProcessBuilder("/bin/sh", "-c", script, Long.toString(pid())).start();
      if (shell.getInputStream().read() < 0) {
        throw new IOException("the shell could not stop " + name);
      }
      return () -> {
        // This closes the shell's input. It ignores the signal.
        shell.destroy();
        shell.onExit().join();
      };
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** For a process that has ended: its exit code, and the error that it printed if there is one. */
  public String describeExit() {
    String ending = "%s ended with code %d. Its log is %s".formatted(name, awaitExit(), log);
    try {
      List<String> lines = new String(Files.readAllBytes(log), UTF_8).lines().toList();
      for (int i = Math.max(0, lines.size() - 2); i < lines.size(); i++) {
        if (process.exitValue() < 128 && lines.get(i).startsWith("asymkv: ")) {
          String error = String.join(" ", lines.subList(i, lines.size()));
          return ending + "\n" + error.substring("asymkv: ".length());
        }
      }
      return ending;
    } catch (IOException e) {
      return ending + ", which cannot be read.";
    }
  }

  private String required(@Nullable String line) {
    if (line == null) {
      throw new CommandException(Exit.FAILED, describeExit());
    }
    return line;
  }

  private <T extends @Nullable Object> T await(CompletableFuture<T> event, String verb) {
    try {
      return event.copy().orTimeout(PATIENCE_MINUTES, MINUTES).join();
    } catch (CompletionException e) {
      String message =
          "%s did not %s within %d minutes. Its log is %s"
              .formatted(name, verb, PATIENCE_MINUTES, log);
      throw new CommandException(Exit.FAILED, message, e);
    }
  }
}
