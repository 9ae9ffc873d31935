package io.asymkv.cli.drill.cluster;

import io.asymkv.cli.child.Children;
import io.asymkv.cli.console.Logs;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/**
 * The directory and the processes of a cluster. Closing it, or Ctrl-C, ends the processes and
 * deletes the directory. Meanwhile this process logs there too.
 *
 * <pre>
 * data/NAME/      each server's files
 * logs/NAME.log   each process's log
 * </pre>
 */
public final class DrillDirectory implements AutoCloseable {
  private final Path directory;
  private final Path logs;
  private final Children children;
  private final Timeline timeline = new Timeline();
  private final Runnable restoreLog;
  private final Thread onSignal = new Thread(this::abandon, "asymkv-signal");
  private volatile boolean signalled;
  private volatile boolean kept;

  /** Takes over an empty directory. */
  public DrillDirectory(Path directory) throws IOException {
    this.directory = directory;
    this.logs = Files.createDirectories(directory.resolve("logs"));
    this.children = new Children(logs, "256m", Map.of());
    this.restoreLog = Logs.divertTo(logs.resolve("drill.log"));
    Runtime.getRuntime().addShutdownHook(onSignal);
  }

  public Children children() {
    return children;
  }

  Timeline timeline() {
    return timeline;
  }

  Path dataOf(String server) {
    return directory.resolve("data").resolve(server);
  }

  /** Writes a file among the logs. */
  public void writeLog(String name, List<String> lines) {
    try {
      Files.write(logs.resolve(name + ".log"), lines);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Spares the directory, and returns it. */
  public Path keep() {
    kept = true;
    return directory;
  }

  /** After Ctrl-C, waits for the JVM to end, so that the clean-up is not reported as a failure. */
  public void yieldToSignal() {
    while (signalled) {
      LockSupport.park();
    }
  }

  private void abandon() {
    signalled = true;
    clear();
  }

  private synchronized void clear() {
    children.close();
    if (!kept) {
      FileTrees.delete(directory);
    }
  }

  @Override
  public void close() {
    clear();
    yieldToSignal();
    Runtime.getRuntime().removeShutdownHook(onSignal);
    restoreLog.run();
  }
}
