package io.asymkv.frontend.sdk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.OutcomeUnknownException;
import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.Transaction;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs the short transactions that wait for one partition in turn, and commits them as one. So they
 * share a flush, and never conflict with each other. It is thread-safe.
 *
 * <p>A caller who finds it idle runs its own body. Those who come meanwhile queue up, and its
 * thread runs them all, so that no caller's interrupt can cost another its outcome.
 */
final class Combiner {

  /** How many calls have been submitted, and have no outcome yet. Their submitter counts them. */
  final AtomicInteger submitted = new AtomicInteger();

  private final Client client;
  private final PartitionClient partition;
  private final Host host;
  private final Worker worker;
  private final Mutex mutex = new Mutex();
  private final Deque<CombinedCall<?>> queue = new ArrayDeque<>();

  /** Whether a caller or the thread is running calls, or is about to. */
  private volatile boolean busy;

  private volatile @Nullable CombinedCall<?> lastSubmitted;

  private boolean handedToWorker;
  private boolean started;
  private boolean closed;

  Combiner(Client client, PartitionClient partition) {
    this.client = client;
    this.partition = partition;
    this.host = client.host();
    this.worker = new Worker(host);
  }

  /**
   * Returns a body's result once it is committed.
   *
   * @param prefetch gets what the body will read into the cache, if the caller has to wait anyway
   */
  <T extends @Nullable Object> T call(Runnable prefetch, Function<Transaction, T> body) {
    if (Thread.currentThread().isInterrupted()) {
      throw Deadline.giveUp("");
    }
    CombinedCall<T> call = new CombinedCall<>(body, client.deadline(), null);
    if (busy) {
      prefetch.run();
    }
    if (mutex.get(() -> leadOrQueue(call))) {
      try {
        new SharedTransaction(client, partition, this, call).run();
      } finally {
        mutex.run(this::handOver);
      }
    } else {
      await(call);
    }
    return call.outcome();
  }

  private boolean leadOrQueue(CombinedCall<?> call) {
    requireOpen();
    if (busy) {
      queue.add(call);
      return false;
    }
    busy = true;
    return true;
  }

  <T extends @Nullable Object> void submit(
      Function<Transaction, T> body, Completions.Listener<T> listener) {
    CombinedCall<T> call = new CombinedCall<>(body, client.deadline(), listener);
    mutex.run(
        () -> {
          requireOpen();
          queue.add(call);
          lastSubmitted = call;
          if (!busy) {
            handOver();
          }
        });
  }

  private void requireOpen() {
    if (closed) {
      throw new StoreClosedException("The store is closed.");
    }
  }

  /** Leaves the calls that wait to the thread. */
  private void handOver() {
    busy = !queue.isEmpty();
    handedToWorker = busy;
    if (busy && !started) {
      started = true;
      worker.start("asymkv-combine", this::serve, partition::fail);
    } else if (busy) {
      worker.wake();
    }
  }

  private void await(CombinedCall<?> call) {
    while (!call.isDone()) {
      if (!partition.writer.parkForCommit(call.deadline, call::isDone)) {
        boolean late = call.deadline.hasPassed();
        mutex.run(() -> withdraw(call, late));
        // An interrupted caller still gets the outcome of a commit, which may be a popped item.
        Signal.sleep(host, call.isDone() ? 0 : MILLISECONDS.toNanos(1));
      }
    }
  }

  /** Throws the error of a caller who gives up, unless it should wait for the outcome. */
  private void withdraw(CombinedCall<?> call, boolean late) {
    if (!call.isDone() && (late || !call.committing)) {
      call.withdrawn = true;
      queue.remove(call);
      throw call.committing
          ? new OutcomeUnknownException(
              "The write was sent but not confirmed, so it is applied once or not at all: "
                  + partition.writer.obstacle()
                  + ".")
          : tooLate();
    }
  }

  StoreException tooLate() {
    return Deadline.giveUp(
        "earlier writes have no outcome yet, because " + partition.writer.obstacle());
  }

  private long serve() {
    while (mutex.get(this::keepsServing)) {
      new SharedTransaction(client, partition, this, null).run();
      // The callers that were just woken get the chance to join the next transaction.
      host.giveWay();
    }
    return Signal.FOREVER;
  }

  private boolean keepsServing() {
    if (handedToWorker && queue.isEmpty()) {
      handedToWorker = false;
      busy = false;
    }
    return handedToWorker;
  }

  /** Does some work on the waiting calls, under the lock that guards them and all taken ones. */
  <T> T withQueue(Function<Deque<CombinedCall<?>>, T> work) {
    return mutex.get(() -> work.apply(queue));
  }

  /** Waits until the calls submitted so far have their outcomes, or their deadlines have passed. */
  void drain() {
    CombinedCall<?> last = lastSubmitted;
    while (last != null && !last.isDone() && !last.deadline.hasPassed()) {
      Signal.sleep(host, MILLISECONDS.toNanos(1));
    }
  }

  /** Fails the calls that wait, and refuses new ones. */
  void close() {
    mutex.run(
        () -> {
          closed = true;
          while (!queue.isEmpty()) {
            queue.removeFirst().fail(new StoreClosedException("The store is closed."));
          }
        });
    worker.askToStop();
  }
}
