package io.asymkv.cli.child;

import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import io.asymkv.host.Host;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Starts JVMs like this one, with the same JDK and class path, and kills those that are left when
 * it is closed. Each logs to {@code NAME.log} in one directory. Any thread may call it.
 */
public final class Children implements AutoCloseable {
  /** By name, since that class depends on every subcommand. */
  private static final String COMMAND = "io.asymkv.cli.ChildMain";

  /** Ctrl-C reaches a whole process group, but the parent should choose the order of stopping. */
  private static final List<String> IGNORING_CTRL_C =
      List.of("/bin/sh", "-c", "trap '' INT; exec \"$@\"", "sh");

  private static final List<String> FLAGS =
      List.of(
          "-XX:+UseSerialGC",
          "-Xms32m",
          "-XX:-UsePerfData",
          "-XX:+ExitOnOutOfMemoryError",
          "-XX:+DisplayVMOutputToStderr",
          "-Xlog:disable",
          "--enable-native-access=ALL-UNNAMED");

  private final Path logs;
  private final Map<String, String> variables;
  private final List<String> java = new ArrayList<>(IGNORING_CTRL_C);
  private final List<ChildJvm> started = new ArrayList<>();
  private boolean closed;

  /**
   * Creates the set.
   *
   * @param heap each child's limit, such as {@code 256m}
   * @param variables the only ones of {@code ASYMKV_*} that they get, as daemons take options there
   */
  public Children(Path logs, String heap, Map<String, String> variables) {
    this.variables = variables;
    this.logs = logs;
    java.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    java.addAll(FLAGS);
    java.add("-Xmx" + heap);
    java.add("-XX:ErrorFile=" + logs.resolve("crash-%p.log"));
    Stream.of(ProcessHandle.current().info().arguments().orElse(new String[0]))
        .filter(argument -> argument.startsWith("-XX:SharedArchiveFile="))
        .forEach(java::add);
  }

  /** Starts a subcommand of {@code asymkv}. */
  public ChildJvm asymkv(String name, List<String> arguments) {
    return asymkv(name, Duration.ZERO, arguments);
  }

  /** The same, with a wall clock that is so far ahead. */
  public ChildJvm asymkv(String name, Duration clockAhead, List<String> arguments) {
    String shift = "-D" + Host.WALL_SHIFT_MILLIS + "=" + clockAhead.toMillis();
    return start(name, clockAhead.isZero() ? List.of(COMMAND) : List.of(shift, COMMAND), arguments);
  }

  /** Starts a main class, which must hold a {@link ParentPipe}. */
  public ChildJvm java(String name, Class<?> main, List<String> arguments) {
    return start(name, List.of(main.getName()), arguments);
  }

  private synchronized ChildJvm start(String name, List<String> main, List<String> arguments) {
    if (closed) {
      throw new CommandException(Exit.FAILED, name + " was not started, as all is being stopped.");
    }
    List<String> command = new ArrayList<>(java);
    command.addAll(main);
    command.addAll(arguments);
    Path log = logs.resolve(name + ".log");
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectError(Redirect.appendTo(log.toFile()));
    builder.environment().keySet().removeIf(key -> key.startsWith("ASYMKV_"));
    builder.environment().putAll(variables);
    builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    try {
      Files.createDirectories(logs);
      ChildJvm child = new ChildJvm(name, builder.start(), log);
      started.removeIf(earlier -> !earlier.isAlive());
      started.add(child);
      return child;
    } catch (IOException e) {
      throw new CommandException(Exit.FAILED, "Cannot start " + name + ": " + e.getMessage(), e);
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    started.forEach(ChildJvm::kill);
    started.forEach(child -> child.exit().join());
  }
}
