package io.asymkv.frontend.sdk;

import io.asymkv.CallInterruptedException;
import io.asymkv.ConflictException;
import io.asymkv.LimitExceededException;
import io.asymkv.OutcomeUnknownException;
import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.UnavailableException;
import io.asymkv.frontend.connection.Deadline;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The calls of a {@link Combiner} that commit together. It belongs to one thread. If it fails, what
 * happens depends on the cause:
 *
 * <pre>
 * the store is out of reach, or the outcome is unknown    every call gets that error
 * a fault of this process, which may have gone through    the same
 * any other refusal, after which nothing is written       each call runs again by itself
 * </pre>
 */
final class SharedTransaction {
  private static final int MAX_CALLS = 2048;
  private static final long MAX_BYTES = 4 << 20;

  private final Client client;
  private final PartitionClient partition;
  private final Combiner combiner;
  private final List<CombinedCall<?>> calls = new ArrayList<>();
  private final boolean takesMore;

  /** How many of the calls the last run got to. */
  private int ran;

  /** Begins one for a single call, or with none for all that wait. */
  SharedTransaction(
      Client client, PartitionClient partition, Combiner combiner, @Nullable CombinedCall<?> only) {
    this.client = client;
    this.partition = partition;
    this.combiner = combiner;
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
    combiner.withQueue(this::giveBack);
    calls.forEach(CombinedCall::finish);
  }

  private int runBodies(TransactionRun run) {

    combiner.withQueue(this::beginRun);
    for (ran = 0; run.bytes() < MAX_BYTES && (ran < calls.size() || takeMore(run)); ran++) {
      Throwable thrown = calls.get(ran).runIn(run, partition);
      run.require(!run.hasLost());
      if (thrown instanceof StoreException refusal
          && concernsAll(refusal)
          && !(refusal instanceof CallInterruptedException)) {
        throw refusal;
      }
      if (thrown instanceof LimitExceededException && ran > 0) {
        // It may fit in a transaction that it begins.
        break;
      }
    }
    run.require(combiner.withQueue(_ -> beginCommit()));
    return ran;
  }

  private boolean beginRun(Deque<CombinedCall<?>> queue) {
    calls.forEach(call -> call.committing = false);
    calls.removeIf(call -> call.withdrawn);
    return take(queue);
  }

  /**
   * Only a commit proves a latecomer's reads current, and only a speculative run is sure to make
   * one.
   */
  private boolean takeMore(TransactionRun run) {
    return run.isSpeculative() && combiner.withQueue(this::take);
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

  /** Takes more calls, and says whether there were any. */
  private boolean take(Deque<CombinedCall<?>> queue) {
    // A turn holds other writes back, and a call must not overtake its own thread's earlier ones.
    if (!takesMore || (partition.writer.hasTurn() && partition.writer.hasQueuedWrites())) {
      return false;
    }
    int before = calls.size();
    long now = client.host().nanoTime();
    while (calls.size() < MAX_CALLS && !queue.isEmpty()) {
      CombinedCall<?> next = queue.removeFirst();
      if (now - next.deadline.atNanos() >= 0) {
        next.fail(combiner.tooLate());
      } else {
        calls.add(next);
      }
    }
    return calls.size() > before;
  }

  /** Those that the last run did not get to are first in the next transaction. */
  private int giveBack(Deque<CombinedCall<?>> queue) {
    while (calls.size() > ran) {
      queue.addFirst(calls.removeLast());
    }
    return ran;
  }

  private void fail(Throwable cause) {
    if (cause instanceof ConflictException) {
      failAll(Deadline.giveUp("what it read kept changing"));
    } else if (cause instanceof StoreException refusal
        && !concernsAll(refusal)
        && calls.size() > 1) {
      calls.forEach(this::runAlone);
    } else {
      if (cause instanceof OutcomeUnknownException && ran > 0) {
        combiner.withQueue(this::giveBack);
      }
      failAll(cause);
    }
  }

  private void failAll(Throwable cause) {
    calls.forEach(call -> call.fail(cause));
  }

  private void runAlone(CombinedCall<?> call) {
    if (call.deadline.hasPassed()) {
      call.fail(combiner.tooLate());
    } else {
      new SharedTransaction(client, partition, combiner, call).run();
    }
  }

  private static boolean concernsAll(StoreException e) {
    return e instanceof UnavailableException
        || e instanceof OutcomeUnknownException
        || e instanceof CallInterruptedException
        || e instanceof StoreClosedException;
  }
}
