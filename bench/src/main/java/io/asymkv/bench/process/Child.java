package io.asymkv.bench.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** A process, and the lines that it prints. One thread at a time may wait for them. */
public final class Child {
  private static final int LAST_LINES = 12;
  private static final int TERMINATION_SECONDS = 60;

  private final String name;
  private final Process process;

  /** An empty element ends the output. */
  private final BlockingQueue<Optional<String>> unread = new LinkedBlockingQueue<>();

  private final List<String> skipped = new ArrayList<>();

  Child(String name, List<String> command) {
    this.name = name;
    try {
      ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
      // A daemon would take its options from these, and so might join a cluster that is not ours.
      builder.environment().keySet().removeIf(Child::isDaemonOption);
      this.process = builder.start();
    } catch (IOException e) {
      throw new CommandException(
          Exit.FAILED, "Cannot start " + name + ". Install it, or leave out its rows.", e);
    }
    Thread.ofPlatform().daemon().name("bench-output").start(this::listen);
  }

  private static boolean isDaemonOption(String variable) {
    return variable.startsWith("ASYMKV_") && !variable.startsWith("ASYMKV_SECRET");
  }

  private void listen() {
    try (BufferedReader output = process.inputReader(UTF_8)) {
      for (String line = output.readLine(); line != null; line = output.readLine()) {
        unread.add(Optional.of(line));
      }
    } catch (IOException ignored) {
      // Killing a process closes its output.
    } finally {
      unread.add(Optional.empty());
    }
  }

  /** Waits for the next line that matches a pattern as a whole. */
  public String awaitLine(String pattern) throws InterruptedException {
    for (Optional<String> line = unread.take(); line.isPresent(); line = unread.take()) {
      if (line.get().matches(pattern)) {
        return line.get();
      }
      skipped.add(line.get());
    }
    unread.add(Optional.empty());
    throw failure();
  }

  /** Waits until the process has ended with code 0, and returns what it printed. */
  public List<String> awaitEnd() throws InterruptedException {
    for (Optional<String> line = unread.take(); line.isPresent(); line = unread.take()) {
      skipped.add(line.get());
    }
    if (process.waitFor() != 0) {
      throw failure();
    }
    return List.copyOf(skipped);
  }

  private CommandException failure() throws InterruptedException {
    List<String> last = skipped.subList(Math.max(0, skipped.size() - LAST_LINES), skipped.size());
    return new CommandException(
        Exit.FAILED,
        "%s ended with code %d.\n%s".formatted(name, process.waitFor(), String.join("\n", last)));
  }

  /** Writes a line to the process's standard input. */
  public void tell(String line) throws IOException {
    BufferedWriter input = process.outputWriter(UTF_8);
    input.write(line + "\n");
    input.flush();
  }

  public long pid() {
    return process.pid();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  /** Sends SIGTERM, and waits a while for the end. */
  void terminate() throws InterruptedException {
    process.toHandle().destroy();
    process.waitFor(TERMINATION_SECONDS, SECONDS);
  }

  /** Sends SIGKILL, also to whatever the process has forked, and waits for the end. */
  public void kill() {
    List<ProcessHandle> forks = process.isAlive() ? process.descendants().toList() : List.of();
    process.destroyForcibly();
    forks.forEach(ProcessHandle::destroyForcibly);
    process.onExit().join();
  }
}
