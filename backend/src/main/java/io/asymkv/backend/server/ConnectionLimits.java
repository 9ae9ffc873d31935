package io.asymkv.backend.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.fabric.Handshake;
import io.asymkv.trust.Trust;
import io.netty.channel.Channel;
import java.util.LinkedHashSet;
import java.util.SequencedSet;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

/**
 * Bounds a listener's connections, and what they can cost before they have authenticated. It is
 * thread-safe.
 */
final class ConnectionLimits {
  /**
   * The bounds.
   *
   * @param waiting how many connections may be unauthenticated. The oldest makes way for a new one,
   *     so that silent connections cannot keep callers out.
   * @param patienceNanos how long one may stay so
   */
  record Bounds(int connections, int waiting, long patienceNanos) {
    static final Bounds STANDARD = new Bounds(16_384, 1024, SECONDS.toNanos(10));
  }

  private final Trust trust;
  private final Bounds bounds;
  private final AtomicInteger open = new AtomicInteger();
  private final LongAdder refused = new LongAdder();
  private final SequencedSet<Channel> waiting = new LinkedHashSet<>();

  ConnectionLimits(Trust trust, Bounds bounds) {
    this.trust = trust;
    this.bounds = bounds;
  }

  Trust trust() {
    return trust;
  }

  int open() {
    return open.get();
  }

  long refused() {
    return refused.sum();
  }

  /** Puts an {@link AuthenticationHandler} before all other handlers of a new connection. */
  void receive(Channel channel) {
    Future<?> limit =
        channel.eventLoop().schedule(() -> drop(channel), bounds.patienceNanos(), NANOSECONDS);
    channel
        .closeFuture()
        .addListener(
            _ -> {
              limit.cancel(false);
              open.decrementAndGet();
              endWait(channel);
            });
    boolean crowded = open.incrementAndGet() > bounds.connections();
    channel
        .pipeline()
        .addFirst(new AuthenticationHandler(this, crowded ? Handshake.Step.CROWDED : null));
    Channel oldest;
    synchronized (waiting) {
      waiting.add(channel);
      oldest = waiting.size() > bounds.waiting() ? waiting.getFirst() : null;
    }
    if (oldest != null) {
      drop(oldest);
    }
  }

  /** Lifts the limits on a connection that waits, and says whether it still did. */
  boolean endWait(Channel channel) {
    synchronized (waiting) {
      return waiting.remove(channel);
    }
  }

  /** Closes a connection, unless it has been let in. */
  void drop(Channel channel) {
    if (endWait(channel)) {
      refused.increment();
      var _ = channel.close();
    }
  }
}
