package io.asymkv.frontend.sdk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.StoreException;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.host.Mutex;
import io.asymkv.host.Signal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lets the threads that pop from one list share a transaction, and so a flush.
 *
 * <p>A thread that finds nobody popping pops for itself. Those who come meanwhile queue up, and a
 * background thread pops for all of them at once, so that no caller's interrupt can cost another
 * its item. A waiter may leave only while no transaction is under way for it. It is thread-safe.
 */
final class SharedPops {
  private static final int MAX_BATCH = 1024;

  private static final class Waiter {
    final Thread thread = Thread.currentThread();
    boolean taken;
    byte @Nullable [] item;
    @Nullable Throwable failure;
    volatile boolean served;
  }

  private final Client client;
  private final Mutex mutex = new Mutex();

  /** The waiters for each list that somebody is popping from, by its id. */
  private final Map<Long, Deque<Waiter>> waitersByList = new HashMap<>();

  SharedPops(Client client) {
    this.client = client;
  }

  byte @Nullable [] pop(ListHandle list) {
    Waiter waiter = new Waiter();
    Deque<Waiter> fresh = new ArrayDeque<>();
    Deque<Waiter> joined =
        mutex.<@Nullable Deque<Waiter>>get(
            () -> {
              Deque<Waiter> waiters = waitersByList.putIfAbsent(list.info().id(), fresh);
              if (waiters != null) {
                waiters.add(waiter);
              }
              return waiters;
            });
    if (joined != null) {
      return await(waiter, joined);
    }
    try {
      return client.transactor().<byte @Nullable []>run(run -> run.pop(list));
    } finally {
      if (staysOpen(list, fresh)) {
        client.host().startBrief(() -> serve(list, fresh));
      }
    }
  }

  private byte @Nullable [] await(Waiter waiter, Deque<Waiter> waiters) {
    Deadline deadline = client.deadline();
    while (!waiter.served) {
      if (deadline.allowsWaiting()) {
        deadline.park();
      } else if (mutex.get(() -> !waiter.taken && waiters.remove(waiter))) {
        throw Deadline.giveUp("earlier pops have yet to be committed");
      } else {
        // The transaction has a deadline of its own, and may be taking an item for this thread.
        Signal.sleep(client.host(), MILLISECONDS.toNanos(1));
      }
    }
    return switch (waiter.failure) {
      case null -> waiter.item;
      case StoreException known -> throw known;
      default -> throw new StoreException("The pop failed: " + waiter.failure, waiter.failure);
    };
  }

  /** Says whether anyone is waiting, and removes the entry if not. */
  private boolean staysOpen(ListHandle list, Deque<Waiter> waiters) {
    return mutex.get(() -> !waiters.isEmpty() || !waitersByList.remove(list.info().id(), waiters));
  }

  private void serve(ListHandle list, Deque<Waiter> waiters) {
    do {
      List<Waiter> batch = mutex.get(() -> take(waiters));
      List<byte[]> items = List.of();
      Throwable failure = null;
      try {
        items = client.transactor().run(run -> run.edit(list).pop(batch.size()));
      } catch (RuntimeException | Error e) {
        failure = e;
      }
      // Those for whom the items did not suffice try again, until the list is seen to be empty.
      int served = items.isEmpty() ? batch.size() : items.size();
      mutex.run(() -> release(waiters, batch, served));
      for (int i = 0; i < served; i++) {
        Waiter waiter = batch.get(i);
        waiter.item = items.isEmpty() ? null : items.get(i);
        waiter.failure = failure;
        waiter.served = true;
        LockSupport.unpark(waiter.thread);
      }
    } while (staysOpen(list, waiters));
  }

  private static List<Waiter> take(Deque<Waiter> waiters) {
    List<Waiter> batch = waiters.stream().limit(MAX_BATCH).toList();
    batch.forEach(waiter -> waiter.taken = true);
    return batch;
  }

  private static void release(Deque<Waiter> waiters, List<Waiter> batch, int served) {
    batch.forEach(waiter -> waiter.taken = false);
    batch.subList(0, served).forEach(waiters::remove);
  }
}
