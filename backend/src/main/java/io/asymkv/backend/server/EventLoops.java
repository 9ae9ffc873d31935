package io.asymkv.backend.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.host.IdleStrategy;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SelectStrategy;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.IntSupplier;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.RejectedExecutionException;

/**
 * A server's network threads. It is thread-safe.
 *
 * <p>A loop flushes and reads a pool itself, which saves a change of thread for each request. So
 * each partition has loops of its own, and a disk that hangs stops no other partition. Connections
 * begin on the shared loops, which never touch a pool or take a primary's lock.
 */
public final class EventLoops {
  private static final int STOP_SECONDS = 5;

  private final EventLoopGroup shared = newGroup("asymkv-accept");
  private final Map<Integer, EventLoopGroup> byPartition = new HashMap<>();

  EventLoops() {}

  /** A loop's thread starts with its first connection. */
  private static EventLoopGroup newGroup(String name) {
    return new MultiThreadIoEventLoopGroup(
        Math.max(1, Runtime.getRuntime().availableProcessors() / 2),
        new DefaultThreadFactory(name, true),
        Epoll.isAvailable()
            ? EpollIoHandler.newFactory(0, PollingSelect::new)
            : NioIoHandler.newFactory());
  }

  EventLoopGroup shared() {
    return shared;
  }

  /** Returns a partition's loops in turn. They stay until the end, so the partition must exist. */
  public synchronized EventLoop next(int partition) {
    if (shared.isTerminated()) {
      throw new RejectedExecutionException("The server has stopped.");
    }
    return byPartition.computeIfAbsent(partition, _ -> newGroup("asymkv-p" + partition)).next();
  }

  /** Closes all connections, except those of a loop that still waits for its disk after a while. */
  void stop() {
    shared.shutdownGracefully(0, STOP_SECONDS, SECONDS).awaitUninterruptibly();
    List<EventLoopGroup> groups;
    synchronized (this) {
      groups = List.copyOf(byPartition.values());
    }
    long deadline = System.nanoTime() + SECONDS.toNanos(STOP_SECONDS);
    for (var stopped :
        groups.stream().map(group -> group.shutdownGracefully(0, STOP_SECONDS, SECONDS)).toList()) {
      stopped.awaitUninterruptibly(deadline - System.nanoTime(), NANOSECONDS);
    }
  }

  /** Keeps a busy event loop from sleeping between one request and the next. The loop owns it. */
  private static final class PollingSelect implements SelectStrategy {
    private final IdleStrategy idle = IdleStrategy.forEventLoop();
    private boolean waiting;

    @Override
    public int calculateStrategy(IntSupplier selectNow, boolean hasTasks) throws Exception {
      if (hasTasks) {
        return selectNow.get();
      }
      if (!waiting) {
        idle.beginWait(System.nanoTime());
      }
      waiting = idle.pollAgain();
      int ready = waiting ? selectNow.get() : SELECT;
      waiting &= ready == 0;
      return ready;
    }
  }
}
