package io.asymkv.bench.process;

import io.asymkv.cli.Main;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Hands out directories and starts processes. Closing it, or Ctrl-C, removes them all. */
public final class Workspace implements AutoCloseable {
  /** A store in this process may still be making files while they are removed. */
  private static final int REMOVAL_PASSES = 5;

  private final Path root;
  private final List<String> backendOptions;
  private final Thread onSignal = new Thread(this::clear, "bench-cleanup");

  // Guarded by this.
  private final List<Child> children = new ArrayList<>();
  private final List<Path> roots = new ArrayList<>();
  private boolean cleared;

  /**
   * Makes a fresh directory under another.
   *
   * @param backendOptions extra options for the JVM of each daemon
   */
  public Workspace(Path parent, List<String> backendOptions) throws IOException {
    this.backendOptions = List.copyOf(backendOptions);
    this.root = directoryUnder(parent);
    Runtime.getRuntime().addShutdownHook(onSignal);
  }

  /** The directory that holds this run's files. */
  public Path root() {
    return root;
  }

  /** Makes an empty directory. */
  public Path directory(String name) throws IOException {
    return Files.createTempDirectory(root, name + "-");
  }

  /** Removes one of its directories before the end. */
  public void discard(Path directory) {
    remove(directory.toFile());
  }

  /** Makes an empty directory somewhere else, as on another file system. */
  public synchronized Path directoryUnder(Path parent) throws IOException {
    requireOpen();
    Files.createDirectories(parent);
    roots.add(Files.createTempDirectory(parent.toAbsolutePath().normalize(), "asymkv-bench-"));
    return roots.getLast();
  }

  /** Starts a program. The arguments are turned into text. */
  public synchronized Child start(String name, List<?> command) {
    requireOpen();
    children.removeIf(child -> !child.isAlive());
    children.add(new Child(name, command.stream().map(String::valueOf).toList()));
    return children.getLast();
  }

  /** Starts a class of this class path in a JVM of its own. */
  public Child java(String name, List<String> options, Class<?> main, List<?> arguments) {
    List<Object> command = new ArrayList<>();
    command.add(jdkTool("java"));
    command.addAll(launcherOptions());
    command.addAll(options);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(arguments);
    return start(name, command);
  }

  /** Runs the {@code asymkv} command to its end. */
  public void command(Object... arguments) throws InterruptedException {
    java("asymkv " + arguments[0], List.of(), Main.class, List.of(arguments)).awaitEnd();
  }

  /** Starts one of the {@code asymkv} command's daemons. */
  Child daemon(List<String> options, List<?> arguments) {
    List<String> all = Stream.concat(options.stream(), backendOptions.stream()).toList();
    return java("asymkv " + arguments.getFirst(), all, Main.class, arguments);
  }

  /** Ends a daemon: at once, unless the user's options may have something to write first. */
  void stop(Child daemon) throws InterruptedException {
    if (daemon.isAlive() && !backendOptions.isEmpty()) {
      if (backendOptions.stream().anyMatch(option -> option.contains("StartFlightRecording"))) {
        // A daemon halts the JVM once it has stopped, which would cut the recording's dump short.
        start("jcmd", List.of(jdkTool("jcmd"), daemon.pid(), "JFR.stop", "name=1")).awaitEnd();
      }
      daemon.terminate();
    }
    daemon.kill();
  }

  private static Path jdkTool(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name);
  }

  /** The options that bin/asymkv gives every JVM, without those that the user gave this one. */
  private static List<String> launcherOptions() {
    List<String> users =
        Arrays.asList(Objects.requireNonNullElse(System.getenv("JAVA_OPTS"), "").split("\\s+"));
    return ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(option -> !users.contains(option))
        .toList();
  }

  private void requireOpen() {
    if (cleared) {
      throw new CommandException(Exit.FAILED, "The benchmark was stopped.");
    }
  }

  private synchronized void clear() {
    cleared = true;
    children.forEach(Child::kill);
    for (Path directory : roots) {
      for (int pass = 0; pass < REMOVAL_PASSES && Files.exists(directory); pass++) {
        remove(directory.toFile());
      }
    }
  }

  private static void remove(File file) {
    File[] inside = Files.isSymbolicLink(file.toPath()) ? null : file.listFiles();
    if (inside != null) {
      Arrays.stream(inside).forEach(Workspace::remove);
    }
    var _ = file.delete();
  }

  @Override
  public void close() {
    clear();
    try {
      Runtime.getRuntime().removeShutdownHook(onSignal);
    } catch (IllegalStateException ignored) {
      // The JVM is shutting down already.
    }
  }
}
