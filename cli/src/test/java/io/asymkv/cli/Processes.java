package io.asymkv.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;

/**
 * Starts real processes for a test, and kills those that are left when it is closed. JVMs get the
 * test's own class path, so nothing has to be packaged first. Keep it in an {@code @AutoClose}
 * field.
 */
public final class Processes implements AutoCloseable {
  private final List<Child> children = new CopyOnWriteArrayList<>();

  /** Starts the command with these arguments. */
  public Child asymkv(String... arguments) {
    return java(Main.class, arguments);
  }

  /** Starts a back-end on a free port. {@link Child#awaitReady} gives its URL. */
  public Child backend(Path directory) {
    return asymkv("backend", "--dir", directory.toString(), "--listen", "127.0.0.1:0");
  }

  /** Starts a class's main method in a JVM of its own. */
  public Child java(Class<?> main, String... arguments) {
    return start(javaCommand(main, arguments));
  }

  /** Starts any process. */
  public Child start(ProcessBuilder command) {
    try {
      Child child = new Child(command.start());
      children.add(child);
      return child;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The command for a JVM, for a test that changes its environment or its streams first. */
  public static ProcessBuilder javaCommand(Class<?> main, String... arguments) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-Xmx256m", "-XX:+UseSerialGC", "-XX:-UsePerfData"));
    command.add("--enable-native-access=ALL-UNNAMED");
    command.add(main.getName());
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().keySet().removeIf(name -> name.startsWith("ASYMKV_"));
    builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    return builder;
  }

  /**
   * Ports of 127.0.0.1 that lie below the range from which the system gives ports to outgoing
   * connections.
   */
  public static int[] freePorts(int count) {
    int first = 12_000 + (int) (ProcessHandle.current().pid() % 1000) * 10;
    return IntStream.range(first, 32_000).filter(Processes::isFree).limit(count).toArray();
  }

  private static boolean isFree(int port) {
    try (ServerSocket _ = new ServerSocket(port, 1, InetAddress.ofLiteral("127.0.0.1"))) {
      return true;
    } catch (IOException taken) {
      return false;
    }
  }

  @Override
  public void close() {
    children.forEach(Child::kill);
    children.clear();
  }
}
