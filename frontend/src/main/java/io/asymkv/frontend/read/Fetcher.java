package io.asymkv.frontend.read;

import static java.util.Objects.requireNonNull;

import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.format.BlockRef;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.Lease;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Fetches blocks for many threads over a few connections, and passes the changes in each reply to
 * the local state.
 *
 * <p>A thread that finds a connection free makes the call itself. Those who come meanwhile queue
 * up, and the first of them then makes one call for all. So each reply is to a request that was
 * sent after its reader began, which is what lets it prove the reader current.
 */
public final class Fetcher {
  /**
   * The most that one thread asks for at a time, so that large values do not hold others up, and a
   * reply is no object that the collector must treat as huge.
   */
  static final int PORTION_BYTES = 256 << 10;

  /**
   * A reply's header, when its request was sent, and one reader's blocks.
   *
   * @param oneSided if so, the header's time may be as much as a lease ahead of the clock
   * @param repair has a damaged block mended from another copy, if there is one
   */
  public record Fetched(
      Reply.Header header,
      long sentAt,
      List<byte[]> images,
      boolean oneSided,
      LongConsumer repair) {}

  private static final class Waiter {
    final Thread thread = Thread.currentThread();
    final long[] references;
    final boolean wantsRecords;
    volatile @Nullable Fetched result;

    /** Set while it is this thread's turn to make a call. */
    volatile @Nullable RetryingConnection connection;

    boolean abandoned;

    Waiter(long[] references, boolean wantsRecords) {
      this.references = references;
      this.wantsRecords = wantsRecords;
    }
  }

  private final Host host;

  /** The connection for one-sided reads. Calls prefer it, since only a call connects it again. */
  private final RetryingConnection preferred;

  private final Lease lease;
  private final LocalState local;
  private final LongAdder roundTrips = new LongAdder();

  private final Mutex mutex = new Mutex();
  private final Deque<Waiter> queue = new ArrayDeque<>();
  private final Deque<RetryingConnection> free;

  public Fetcher(Host host, List<RetryingConnection> connections, Lease lease, LocalState local) {
    this.host = host;
    this.preferred = connections.getFirst();
    this.free = new ArrayDeque<>(connections);
    this.lease = lease;
    this.local = local;
  }

  public long roundTrips() {
    return roundTrips.sum();
  }

  /** Fetches blocks, of which there may be none, and applies the reply to the local state. */
  public Fetched fetch(long[] references, boolean wantsRecords, Deadline deadline) {
    roundTrips.increment();
    long sentAt = host.nanoTime();
    // The lease comes from before the read, since the published bound on the clock covers no later.
    Lease.Held held = lease.current();
    if (held.holdsAt(sentAt)) {
      Reply.Data data =
          preferred.readOneSided(new Request.Read(references, local.progress(wantsRecords)));
      if (data != null
          && held.grant().epoch() == data.header().epoch()
          && held.holdsAt(host.nanoTime())) {
        local.accept(data);
        return new Fetched(data.header(), sentAt, data.blocks(), true, repairBy(deadline));
      }
    }
    return await(references, wantsRecords, deadline);
  }

  /** Asks the primary itself for a header, as a one-sided one only bounds its clock loosely. */
  Fetched fetchExactTime(Deadline deadline) {
    roundTrips.increment();
    return await(new long[0], true, deadline);
  }

  private Fetched await(long[] references, boolean wantsRecords, Deadline deadline) {
    Waiter waiter = new Waiter(references, wantsRecords);
    mutex.run(
        () -> {
          waiter.connection = free.pollFirst();
          if (waiter.connection == null) {
            queue.add(waiter);
          }
        });
    while (waiter.result == null) {
      RetryingConnection own = waiter.connection;
      if (own != null) {
        callForBatch(waiter, own, deadline);
      } else if (!deadline.parkFor(() -> waiter.result != null || waiter.connection != null)
          && abandon(waiter)) {
        throw Deadline.giveUp(preferred.obstacle());
      }
    }
    return requireNonNull(waiter.result);
  }

  private LongConsumer repairBy(Deadline deadline) {
    return block -> {
      try (RetryingConnection repairs = preferred.another()) {
        repairs.call(new Request.Repair(block), deadline);
      }
    };
  }

  private boolean abandon(Waiter waiter) {
    return mutex.get(
        () -> {
          waiter.abandoned = waiter.connection == null && waiter.result == null;
          if (waiter.abandoned) {
            queue.remove(waiter);
          }
          return waiter.abandoned;
        });
  }

  /** Makes one call for its own request and those at the head of the queue. */
  private void callForBatch(Waiter own, RetryingConnection connection, Deadline deadline) {
    List<Waiter> batch = mutex.get(() -> takeBatch(own));
    try {
      call(batch, connection, deadline);
    } finally {
      own.abandoned = true;
      mutex.run(() -> handOver(batch, connection));
    }
    for (Waiter waiter : batch.subList(1, batch.size())) {
      LockSupport.unpark(waiter.thread);
    }
  }

  private List<Waiter> takeBatch(Waiter own) {
    List<Waiter> batch = new ArrayList<>();
    long bytes = 0;
    for (Waiter next = own; next != null; next = bytes < PORTION_BYTES ? queue.pollFirst() : null) {
      batch.add(next);
      for (long reference : next.references) {
        bytes += BlockRef.capacity(reference);
      }
    }
    return batch;
  }

  private void call(List<Waiter> batch, RetryingConnection connection, Deadline deadline) {
    int count = 0;
    boolean wantsRecords = false;
    for (Waiter waiter : batch) {
      count += waiter.references.length;
      wantsRecords |= waiter.wantsRecords;
    }
    long[] references = new long[count];
    int at = 0;
    for (Waiter waiter : batch) {
      System.arraycopy(waiter.references, 0, references, at, waiter.references.length);
      at += waiter.references.length;
    }
    long sentAt = host.nanoTime();
    Request.Read read = new Request.Read(references, local.progress(wantsRecords));
    Reply.Data data = connection.call(read, Reply.Data.class, deadline);
    local.accept(data);
    at = 0;
    for (Waiter waiter : batch) {
      int end = at + waiter.references.length;
      waiter.result =
          new Fetched(
              data.header(), sentAt, data.blocks().subList(at, end), false, repairBy(deadline));
      at = end;
    }
  }

  /** Picks the next caller. If the call failed, the others in it try again for themselves. */
  private void handOver(List<Waiter> batch, RetryingConnection connection) {
    for (Waiter waiter : batch.reversed()) {
      if (waiter.result == null && !waiter.abandoned) {
        queue.addFirst(waiter);
      }
    }
    Waiter next = queue.pollFirst();
    if (next != null) {
      next.connection = connection;
      LockSupport.unpark(next.thread);
    } else if (connection.equals(preferred)) {
      free.addFirst(connection);
    } else {
      free.addLast(connection);
    }
  }
}
