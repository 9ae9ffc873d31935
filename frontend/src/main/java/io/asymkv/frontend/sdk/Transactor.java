package io.asymkv.frontend.sdk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.ConflictException;
import io.asymkv.frontend.connection.Deadline;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs transactions until they commit.
 *
 * <p>A run is optimistic. One that has lost twice queues up for a turn, in which no other write
 * gets in, and each further loss doubles the turn's length. So none starves unless its body needs
 * longer than the longest turn.
 */
final class Transactor {
  private static final int LOSSES_BEFORE_TURN = 2;
  private static final long FIRST_TURN_NANOS = MILLISECONDS.toNanos(32);
  private static final int LONGEST_TURN_DOUBLINGS = 5;

  private final Client client;

  @SuppressWarnings("ThreadLocalUsage") // Each store has its own transactions.
  private final ThreadLocal<@Nullable TransactionRun> running = new ThreadLocal<>();

  Transactor(Client client) {
    this.client = client;
  }

  /** Whether the calling thread is inside a body. */
  boolean isRunning() {
    return running.get() != null;
  }

  <T extends @Nullable Object> T run(Function<? super TransactionRun, T> body) {
    TransactionRun outer = running.get();
    if (outer != null) {
      return outer.nest(body);
    }
    Deadline deadline = client.deadline();
    PartitionClient contested = null;
    for (int losses = 0; ; losses++) {
      PartitionClient turn = losses >= LOSSES_BEFORE_TURN ? contested : null;
      if (turn != null) {
        turn.writer.takeTurn(
            FIRST_TURN_NANOS << Math.min(losses - LOSSES_BEFORE_TURN, LONGEST_TURN_DOUBLINGS));
      }
      TransactionRun run = new TransactionRun(client);
      running.set(run);
      try {
        T result = body.apply(run);
        run.commit();
        return result;
      } catch (RuntimeException e) {
        // The body may have wrapped the conflict, or failed because of it.
        if (!run.hasLost()) {
          throw e;
        }
      } finally {
        running.remove();
        contested = run.end();
        if (turn != null) {
          turn.writer.endTurn();
        }
      }
      if (deadline.hasPassed() && losses >= LOSSES_BEFORE_TURN) {
        throw new ConflictException(
            "The transaction lost to other writers %d times, until its deadline. Make it shorter."
                .formatted(losses + 1));
      }
    }
  }
}
