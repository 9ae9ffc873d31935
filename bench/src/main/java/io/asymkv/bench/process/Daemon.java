package io.asymkv.bench.process;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;

/** One of the {@code asymkv} command's daemons, on a free port of the loopback address. */
public final class Daemon implements AutoCloseable {
  private static final String READY = "ready ";

  private final Workspace workspace;
  private final List<String> options;
  private final List<?> arguments;
  private final String url;
  private Child process;

  /**
   * Returns once the daemon listens.
   *
   * @param options for its JVM
   * @param arguments the subcommand and its options, but for {@code --listen}
   */
  public Daemon(Workspace workspace, List<String> options, List<?> arguments)
      throws InterruptedException {
    this.workspace = workspace;
    this.options = options;
    this.arguments = arguments;
    this.process = start(0);
    this.url = process.awaitLine(READY + ".*").substring(READY.length());
  }

  private Child start(int port) {
    List<Object> all = new ArrayList<>(arguments);
    all.addAll(List.of("--listen", "127.0.0.1:" + port));
    return workspace.daemon(options, all);
  }

  public String url() {
    return url;
  }

  public int port() {
    return URI.create(url).getPort();
  }

  public long pid() {
    return process.pid();
  }

  /** Does what {@code kill -9} does. */
  public void kill() {
    process.kill();
  }

  /** Starts a killed daemon again on its port, and returns once it listens. */
  public void restart() throws InterruptedException {
    process = start(port());
    process.awaitLine(READY + ".*");
  }

  @Override
  public void close() {
    try {
      workspace.stop(process);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
