package io.asymkv.backend.primary;

import io.asymkv.LimitExceededException;
import io.asymkv.backend.medium.MappedMedium;
import io.asymkv.backend.pool.HeaderPublisher;
import io.asymkv.fabric.ExposedMemory;
import io.asymkv.fabric.Transport;
import io.asymkv.format.BlockRef;
import io.asymkv.host.Mutex;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The connections that reach a primary's memory one-sidedly. One ends when its front-end's lease
 * runs out, and all end with the primary. It is thread-safe.
 */
public final class OneSidedConnections {
  /** Each has a thread, and a front-end takes four or five. */
  private static final int MAX_CONNECTIONS = 2048;

  private record Memory(MappedMedium data, MemorySegment lockWord) implements ExposedMemory {
    @Override
    public Path file() {
      return data.file();
    }

    @Override
    public long fileOffset() {
      return data.fileOffset();
    }

    @Override
    public long dataBytes() {
      return data.size() & -BlockRef.SLAB_BYTES;
    }

    @Override
    public MemorySegment dataFrom(long offset) {
      return data.from(offset);
    }
  }

  private final HeaderPublisher publisher;
  private final int epoch;
  private final WriterLock lock;

  /** What ends each connection, and whose it is. */
  private final Map<Runnable, Long> connections = new ConcurrentHashMap<>();

  private final Mutex mutex = new Mutex();
  private final Map<String, Transport.Acceptor> acceptors = new HashMap<>();
  private boolean closed;

  OneSidedConnections(HeaderPublisher publisher, int epoch, WriterLock lock) {
    this.publisher = publisher;
    this.epoch = epoch;
    this.lock = lock;
  }

  /**
   * Enters a connection, and returns the acceptor of its fabric, or null if the primary has
   * stopped.
   *
   * @param hangUp ends the connection without blocking, and has {@link #remove} called
   */
  public Transport.@Nullable Acceptor add(String fabric, long client, Runnable hangUp) {
    Transport transport = Transport.named(fabric);
    transport.probe();
    return mutex.<Transport.@Nullable Acceptor>get(
        () -> {
          if (closed) {
            return null;
          }
          if (connections.size() >= MAX_CONNECTIONS) {
            throw new LimitExceededException(
                "It has " + MAX_CONNECTIONS + " one-sided connections already. Use ?fabric=tcp.");
          }
          Transport.Acceptor acceptor =
              acceptors.computeIfAbsent(
                  fabric, _ -> transport.open(new Memory(publisher.open(epoch), lock.word())));
          connections.put(hangUp, client);
          return acceptor;
        });
  }

  public void remove(Runnable hangUp) {
    connections.remove(hangUp);
  }

  void evict(long client) {
    connections.forEach(
        (hangUp, owner) -> {
          if (owner == client) {
            hangUp.run();
          }
        });
  }

  void close() {
    mutex.run(
        () -> {
          if (!closed) {
            closed = true;
            publisher.close();
            connections.keySet().forEach(Runnable::run);
            acceptors.values().forEach(Transport.Acceptor::close);
          }
        });
  }
}
