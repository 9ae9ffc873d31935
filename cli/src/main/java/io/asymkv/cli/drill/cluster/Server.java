package io.asymkv.cli.drill.cluster;

import io.asymkv.cli.child.ChildJvm;
import io.asymkv.cli.child.Children;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.TcpProxy;
import io.asymkv.mirror.clock.ClusterClock;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A daemon with a directory, through all its restarts. It takes a free port each time, and the
 * proxies that lead to it follow. Each fault goes on the timeline, and fails unless it has taken
 * effect.
 */
public class Server {
  private record Running(ChildJvm process, CompletableFuture<Void> reachable) {}

  final Timeline timeline;
  private final String name;
  private final Path directory;
  private final Children children;
  private final List<String> arguments;
  private final List<TcpProxy> inbound;
  private @Nullable Running running;

  Server(DrillDirectory root, String name, List<String> command, List<TcpProxy> inbound) {
    this.name = name;
    this.directory = root.dataOf(name);
    this.children = root.children();
    this.timeline = root.timeline();
    this.inbound = inbound;
    this.arguments = new ArrayList<>(command);
    arguments.addAll(List.of("--dir", directory.toString(), "--listen", "127.0.0.1:0"));
  }

  public String name() {
    return name;
  }

  /** Starts it, and does not wait for it. */
  public void start() {
    startWithClock(Duration.ZERO);
  }

  /** The same, with a wall clock that is so far ahead. */
  public void startWithClock(Duration ahead) {
    String clock = ", with its clock " + ClusterClock.describe(ahead.toMillis());
    timeline.note("start " + name + (ahead.isZero() ? "" : clock));
    ChildJvm process = children.asymkv(name, ahead, arguments);
    running = new Running(process, process.ready().thenAccept(url -> announce(URI.create(url))));
  }

  private void announce(URI url) {
    inbound.forEach(proxy -> proxy.leadTo(new Address(url.getHost(), url.getPort())));
  }

  /** Does {@code kill -9}. */
  public void kill() {
    killTogether(List.of(this));
  }

  /** Sends all the signals before it waits for any process. */
  public static void killTogether(List<Server> servers) {
    servers.forEach(server -> server.process().kill());
    for (Server server : servers) {
      server.timeline.note("kill -9 " + server.name);
      server.awaitExit(ChildJvm.KILLED);
    }
  }

  /** Sends SIGTERM, and waits until it has stopped in good order. */
  public void stop() {
    timeline.note("SIGTERM " + name);
    process().terminate();
    awaitExit(0);
  }

  private void awaitExit(int expectedCode) {
    if (process().awaitExit() != expectedCode) {
      throw new DrillFailedException(process().describeExit());
    }
    running = null;
    inbound.forEach(TcpProxy::leadNowhere);
  }

  /** Freezes it, and returns what wakes it. */
  public Runnable pause() {
    Runnable resume = process().pause();
    timeline.note("SIGSTOP " + name);
    return () -> {
      resume.run();
      timeline.note("SIGCONT " + name);
    };
  }

  /** Deletes its directory. It must not be running. */
  public void loseDisk() {
    timeline.note("delete the disk of " + name);
    FileTrees.delete(directory);
  }

  /** Copies its directory and returns what puts the copy back. It must not be running at either. */
  public Runnable copyDisk() {
    Path copy = directory.resolveSibling(name + ".copy");
    timeline.note("copy the directory of " + name);
    FileTrees.copy(directory, copy);
    return () -> {
      timeline.note("put the old directory of " + name + " back");
      FileTrees.replace(directory, copy);
    };
  }

  boolean isReachable() {
    return running != null && running.reachable().isDone();
  }

  /** Fails if it has ended although no drill asked it to, or cannot be found. */
  void requireNoUnexpectedExit() {
    if (running != null && !running.process().isAlive()) {
      throw new DrillFailedException(running.process().describeExit());
    }
    if (running != null && running.reachable().isCompletedExceptionally()) {
      throw new DrillFailedException("The first line from " + name + " was not 'ready URL'.");
    }
  }

  ResourceUse resourceUse() {
    return new ResourceUse(name, process().pid(), process().usage(), FileTrees.bytes(directory));
  }

  private ChildJvm process() {
    if (running == null) {
      throw new IllegalStateException(name + " is not running");
    }
    return running.process();
  }
}
