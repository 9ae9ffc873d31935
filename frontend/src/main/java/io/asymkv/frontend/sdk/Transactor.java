package io.asymkv.frontend.sdk;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.ConflictException;
import io.asymkv.Store;
import io.asymkv.frontend.connection.Deadline;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs transactions until they commit.
 *
 * <p>A run is optimistic. One that loses to another thread of this front-end queues for the key
 * that they fought over. One that has lost twice gets a turn, in which no other write gets in, and
 * each further loss doubles the turn's length. So none starves unless its body needs longer than
 * the longest turn.
 *
 * <p>The combiner's runs are short and nearly always write. So they ask the primary nothing before
 * their commit, and take a turn with their first refusal.
 */
final class Transactor {
  private static final int LOSSES_BEFORE_TURN = 2;
  private static final long FIRST_TURN_NANOS = MILLISECONDS.toNanos(32);
  private static final int LONGEST_TURN_DOUBLINGS = 5;

  private final Client client;
  private final ConflictQueues queues;

  @SuppressWarnings("ThreadLocalUsage") // Each store has its own transactions.
  private final ThreadLocal<@Nullable TransactionRun> running = new ThreadLocal<>();

  Transactor(Client client) {
    this.client = client;
    this.queues = new ConflictQueues(client.host());
  }

  /** Whether the calling thread is inside a body. */
  boolean isRunning() {
    return running.get() != null;
  }

  <T extends @Nullable Object> T run(Function<? super TransactionRun, T> body) {
    TransactionRun outer = running.get();
    return outer != null ? outer.nest(body) : new Call(false).run(body);
  }

  <T extends @Nullable Object> T runCombined(Function<TransactionRun, T> body) {
    return new Call(true).run(body);
  }

  /** See {@link Store#tryReadLocally}. */
  boolean tryReadLocally(Consumer<? super TransactionRun> body) {
    if (isRunning()) {
      return false;
    }
    TransactionRun run =
        new TransactionRun(client, new TransactionRun.Options(ReadSet.Mode.LOCAL, 0, _ -> {}));
    running.set(run);
    try {
      client.open();
      body.accept(run);
      return !run.hasLost() && !run.hasWrites();
    } catch (RuntimeException e) {
      return false;
    } finally {
      running.remove();
      run.end();
    }
  }

  /** One transaction, over all its runs. */
  private final class Call {
    private final boolean combined;
    private final Deadline deadline = client.deadline();
    private int losses;

    /** Where it has a turn. */
    private @Nullable PartitionClient turn;

    /** The queue that it is at the head of. It joins one at most, so that none can deadlock. */
    private ConflictQueues.@Nullable Queue queue;

    private boolean hasQueued;

    Call(boolean combined) {
      this.combined = combined;
    }

    <T extends @Nullable Object> T run(Function<? super TransactionRun, T> body) {
      boolean speculative = combined;
      try {
        while (true) {
          boolean wantsTurn = combined || losses + 1 >= LOSSES_BEFORE_TURN;
          TransactionRun run =
              new TransactionRun(
                  client,
                  new TransactionRun.Options(
                      speculative ? ReadSet.Mode.SPECULATIVE : ReadSet.Mode.CURRENT,
                      wantsTurn ? turnNanos(losses + 1) : 0,
                      hash -> join(hash, false)));
          running.set(run);
          PartitionClient partition;

          try {
            T result = body.apply(run);
            if (run.commit()) {
              return result;
            }
          } catch (RuntimeException e) {
            // The body may have wrapped the conflict, or failed because of it.
            if (!run.hasLost()) {
              throw e;
            }
          } finally {
            running.remove();
            partition = run.end();
          }
          OptionalLong contested = combined ? OptionalLong.empty() : run.contested();
          speculative =
              prepareRetry(requireNonNull(partition), run.wasRefused(), contested)
                  && combined
                  && losses == 1;
        }
      } finally {
        endTurn();
        if (queue != null) {
          queues.leave(queue);
        }
      }
    }

    /**
     * Says whether a refusal has brought the next run a turn, and a local state that is current.
     */
    private boolean prepareRetry(
        PartitionClient partition, boolean refused, OptionalLong contested) {
      boolean given = refused && partition.writer.hasTurn();
      if (!given || !partition.equals(turn)) {
        endTurn();
      }
      turn = given ? partition : null;
      if (++losses > LOSSES_BEFORE_TURN && deadline.hasPassed()) {
        throw new ConflictException(
            "The transaction lost to other writers %d times, until its deadline. Make it shorter."
                .formatted(losses));
      }
      contested.ifPresent(hash -> join(hash, true));
      if (!given && losses >= LOSSES_BEFORE_TURN) {
        partition.writer.takeTurn(turnNanos(losses));
        turn = partition;
      }
      return given;
    }

    /** With a turn it must not wait, as the write of the queue's head would be held back. */
    private void join(long hash, boolean begin) {
      if (!combined && !hasQueued && turn == null && (begin || queues.exists(hash))) {
        hasQueued = true;
        queue = queues.awaitHead(hash, deadline);
      }
    }

    private void endTurn() {
      PartitionClient held = turn;
      turn = null;
      if (held != null) {
        held.writer.endTurn();
      }
    }
  }

  private static long turnNanos(int losses) {
    return FIRST_TURN_NANOS << Math.clamp(losses - LOSSES_BEFORE_TURN, 0, LONGEST_TURN_DOUBLINGS);
  }
}
