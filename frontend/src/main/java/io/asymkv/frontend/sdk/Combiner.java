package io.asymkv.frontend.sdk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.CallInterruptedException;
import io.asymkv.ConflictException;
import io.asymkv.LimitExceededException;
import io.asymkv.OutcomeUnknownException;
import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.Transaction;
import io.asymkv.UnavailableException;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs the short transactions that wait for one partition in turn, and commits them as one. So they
 * share a flush, and never conflict with each other. It is thread-safe.
 *
 * <p>A caller who finds it idle runs its own body. Those who come meanwhile queue up, and its
 * thread runs them all, so that no caller's interrupt can cost another its outcome. If the shared
 * transaction fails, what happens depends on the cause:
 *
 * <pre>
 * the store is out of reach, or the outcome is unknown    every call gets that error
 * a fault of this process, which may have gone through    the same
 * any other refusal, after which nothing is written       each call runs again by itself
 * </pre>
 */
final class Combiner {

  private static final int MAX_CALLS = 2048;
  private static final long MAX_BYTES = 4 << 20;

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
        new SharedTransaction(call).run();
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
      if (!call.deadline.parkFor(call::isDone)) {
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

  private StoreException tooLate() {
    return Deadline.giveUp(
        "earlier writes have no outcome yet, because " + partition.writer.obstacle());
  }

  private long serve() {
    while (mutex.get(this::keepsServing)) {
      new SharedTransaction(null).run();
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

  /** The calls that commit together. */
  private final class SharedTransaction {
    private final List<CombinedCall<?>> calls = new ArrayList<>();
    private final boolean takesMore;

    /** How many of them the last run got to. */
    private int ran;

    /** Begins one for a single call, or with none for all that wait. */
    SharedTransaction(@Nullable CombinedCall<?> only) {
      takesMore = only == null;
      if (only != null) {
        calls.add(only);
      }
    }

    void run() {
      try {
        client.transactor().runCombined(this::runBodies);
      } catch (RuntimeException | Error e) {
        fail(e);
        return;
      }
      returnToQueue();
      calls.forEach(CombinedCall::finish);
    }

    private int runBodies(TransactionRun run) {
      mutex.run(
          () -> {
            calls.removeIf(call -> call.withdrawn);
            calls.forEach(call -> call.committing = false);
          });
      for (ran = 0; run.bytes() < MAX_BYTES && (ran < calls.size() || takeMore()); ran++) {
        Throwable thrown = calls.get(ran).runIn(run, partition);
        run.require(!run.hasLost());
        if (thrown instanceof StoreException refusal && concernsAll(refusal)) {
          throw refusal;
        }
        if (thrown instanceof LimitExceededException && ran > 0) {
          // It may fit in a transaction that it begins.
          break;
        }
      }
      run.require(mutex.get(this::beginCommit));
      return ran;
    }

    /** Says no if a caller has given up meanwhile, as it was told that nothing is written. */
    private boolean beginCommit() {
      List<CombinedCall<?>> included = calls.subList(0, ran);
      if (included.stream().anyMatch(call -> call.withdrawn)) {
        return false;
      }
      included.forEach(call -> call.committing = true);
      return true;
    }

    /**
     * A turn holds other writes back, and a call must not overtake its own thread's earlier ones.
     */
    private boolean takeMore() {
      return takesMore
          && mutex.get(
              () -> !(partition.writer.hasTurn() && partition.writer.hasQueuedWrites()) && take());
    }

    private boolean take() {
      int before = calls.size();
      long now = host.nanoTime();
      while (calls.size() < MAX_CALLS && !queue.isEmpty()) {
        CombinedCall<?> next = queue.removeFirst();

        if (now - next.deadline.atNanos() >= 0) {
          next.fail(tooLate());
        } else {
          calls.add(next);
        }
      }
      return calls.size() > before;
    }

    /** Those that the last run did not get to are first in the next transaction. */
    private void returnToQueue() {
      if (ran < calls.size()) {
        mutex.run(
            () -> {
              while (calls.size() > ran) {

                queue.addFirst(calls.removeLast());
              }
            });
      }
    }

    private void fail(Throwable cause) {
      if (cause instanceof StoreException refusal
          && !concernsAll(refusal)
          && !(cause instanceof ConflictException)
          && calls.size() > 1) {
        for (CombinedCall<?> call : calls) {
          if (call.deadline.hasPassed()) {
            call.fail(tooLate());
          } else {
            new SharedTransaction(call).run();
          }
        }
        return;
      }
      Throwable failure =
          cause instanceof ConflictException
              ? Deadline.giveUp("what it read kept changing")
              : cause;
      if (failure instanceof OutcomeUnknownException && ran > 0) {
        returnToQueue();
      }
      calls.forEach(call -> call.fail(failure));
    }
  }

  private static boolean concernsAll(StoreException e) {
    return e instanceof UnavailableException
        || e instanceof OutcomeUnknownException
        || e instanceof CallInterruptedException
        || e instanceof StoreClosedException;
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
