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
 * Fetches blocks for many threads over a few links, and passes the news in each reply to the
 * replica.
 *
 * <p>A thread that finds a link free makes the call itself. Those who come meanwhile queue up, and
 * the first of them then makes one call for all. So each reply is to a request that was sent after
 * its reader began, which is what lets it prove the reader current.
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
    volatile @Nullable RetryingConnection link;

    boolean abandoned;

    Waiter(long[] references, boolean wantsRecords) {
      this.references = references;
      this.wantsRecords = wantsRecords;
    }
  }

  private final Host host;

  /** The link for one-sided reads. Calls prefer it, since only a call connects it again. */
  private final RetryingConnection link;

  private final Lease lease;
  private final LocalState local;
  private final LongAdder roundTrips = new LongAdder();

  private final Mutex mutex = new Mutex();
  private final Deque<Waiter> queue = new ArrayDeque<>();
  private final Deque<RetryingConnection> free;

  public Fetcher(Host host, List<RetryingConnection> links, Lease lease, LocalState local) {
    this.host = host;
    this.link = links.getFirst();
    this.free = new ArrayDeque<>(links);
    this.lease = lease;
    this.local = local;
  }

  public long roundTrips() {
    return roundTrips.sum();
  }

  /** Fetches blocks, of which there may be none. The replica has the reply's news on return. */
  public Fetched fetch(long[] references, boolean wantsRecords, Deadline deadline) {
    roundTrips.increment();
    long sentAt = host.nanoTime();
    // The lease comes from before the read, since the published bound on the clock covers no later.
    Lease.Held term = lease.term();
    if (term.holdsAt(sentAt)) {
      Reply.Data data = link.readOneSided(new Request.Read(references, local.known(wantsRecords)));
      if (data != null
          && term.grant().epoch() == data.header().epoch()
          && term.holdsAt(host.nanoTime())) {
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
    Waiter wish = new Waiter(references, wantsRecords);
    mutex.run(
        () -> {
          wish.link = free.pollFirst();
          if (wish.link == null) {
            queue.add(wish);
          }
        });
    while (wish.result == null) {
      RetryingConnection own = wish.link;
      if (own != null) {
        lead(wish, own, deadline);
      } else if (!deadline.parkFor(() -> wish.result != null || wish.link != null)
          && abandon(wish)) {
        throw Deadline.giveUp(link.obstacle());
      }
    }
    return requireNonNull(wish.result);
  }

  private LongConsumer repairBy(Deadline deadline) {
    return block -> {
      try (RetryingConnection errand = link.another()) {
        errand.call(new Request.Repair(block), deadline);
      }
    };
  }

  private boolean abandon(Waiter wish) {
    return mutex.get(
        () -> {
          wish.abandoned = wish.link == null && wish.result == null;
          if (wish.abandoned) {
            queue.remove(wish);
          }
          return wish.abandoned;
        });
  }

  /** Makes one call for its own wish and those at the head of the queue. */
  private void lead(Waiter own, RetryingConnection taken, Deadline deadline) {
    List<Waiter> batch = mutex.get(() -> takeBatch(own));
    try {
      call(batch, taken, deadline);
    } finally {
      own.abandoned = true;
      mutex.run(() -> handOver(batch, taken));
    }
    for (Waiter wish : batch.subList(1, batch.size())) {
      LockSupport.unpark(wish.thread);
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

  private void call(List<Waiter> batch, RetryingConnection taken, Deadline deadline) {
    int count = 0;
    boolean wantsRecords = false;
    for (Waiter wish : batch) {
      count += wish.references.length;
      wantsRecords |= wish.wantsRecords;
    }
    long[] references = new long[count];
    int at = 0;
    for (Waiter wish : batch) {
      System.arraycopy(wish.references, 0, references, at, wish.references.length);
      at += wish.references.length;
    }
    long sentAt = host.nanoTime();
    Request.Read read = new Request.Read(references, local.known(wantsRecords));
    Reply.Data data = taken.call(read, Reply.Data.class, deadline);
    local.accept(data);
    at = 0;
    for (Waiter wish : batch) {
      int end = at + wish.references.length;
      wish.result =
          new Fetched(
              data.header(), sentAt, data.blocks().subList(at, end), false, repairBy(deadline));
      at = end;
    }
  }

  /** Picks the next leader. If the call failed, the others in it try again for themselves. */
  private void handOver(List<Waiter> batch, RetryingConnection taken) {
    for (Waiter wish : batch.reversed()) {
      if (wish.result == null && !wish.abandoned) {
        queue.addFirst(wish);
      }
    }
    Waiter next = queue.pollFirst();
    if (next != null) {
      next.link = taken;
      LockSupport.unpark(next.thread);
    } else if (taken.equals(link)) {
      free.addFirst(taken);
    } else {
      free.addLast(taken);
    }
  }
}
