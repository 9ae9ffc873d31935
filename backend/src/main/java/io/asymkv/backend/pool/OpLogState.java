package io.asymkv.backend.pool;

import static java.util.Objects.requireNonNull;

import io.asymkv.PositionLostException;
import io.asymkv.backend.log.Log;
import io.asymkv.backend.log.LogRecovery;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.pool.LastAppends.Outcome;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Reservation;
import io.asymkv.host.Mutex;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * What follows from the op log's records: the space that they have reserved, each front-end's last
 * outcome, and the partition's last stamp. One thread at a time appends, and neither that nor the
 * questions asked for an append take a lock. All other methods are thread-safe.
 */
public final class OpLogState {

  /** A record without its payload. */
  private record Summary(Outcome outcome, long end, boolean hasWrites, Reservation space) {}

  private final Mutex mutex = new Mutex();
  private final Deque<Summary> uncommitted = new ConcurrentLinkedDeque<>();
  private final Deque<Summary> unfolded = new ConcurrentLinkedDeque<>();
  private final LastAppends outcomes;
  private final HeaderPublisher publisher;
  private final Log log;
  private long folded;
  private final AtomicReference<Reservation> reserved = new AtomicReference<>(Reservation.NONE);
  private volatile CommitPoint commit;

  /** Recovers the log from a checkpoint on. */
  OpLogState(
      Medium medium,
      Checkpoint checkpoint,
      HeaderPublisher publisher,
      LongFunction<@Nullable LogRecord> otherCopies) {
    this.publisher = publisher;
    outcomes = checkpoint.outcomes();
    commit = new CommitPoint(checkpoint.opLog().start(), checkpoint.stamp());
    publisher.committed(commit);
    log =
        new LogRecovery(medium, checkpoint.serving().epochs()::atOpPosition, otherCopies)
            .recover(checkpoint.opLog(), checkpoint.serving().closedCleanly(), this::note);
    commit(Math.max(log.committed(), checkpoint.dataState().folded()));
    fold(checkpoint.dataState().folded());
  }

  /** The log itself, to flush and to read. Appends and commits go through this class. */
  Log log() {
    return log;
  }

  void append(LogRecord record) {
    // Once the log has it, another thread may flush and commit it.
    note(record);
    log.append(record);
  }

  private void note(LogRecord record) {
    Outcome outcome =
        new Outcome(record.client(), record.sequence(), record.position(), record.time());
    boolean hasWrites = record.type() == LogRecord.Type.WRITES;
    Summary summary = new Summary(outcome, record.end(), hasWrites, record.space());
    uncommitted.add(summary);
    if (hasWrites) {
      reserved.accumulateAndGet(record.space(), Reservation::plus);
      unfolded.add(summary);
    }
  }

  /** See {@link Log#cut}. */
  void cut(long position) {
    mutex.run(
        () -> {
          log.cut(position);
          uncommitted.removeIf(record -> record.end() > position);
          while (!unfolded.isEmpty() && unfolded.getLast().end() > position) {
            reserved.accumulateAndGet(unfolded.removeLast().space(), Reservation::minus);
          }
        });
  }

  /** Commits the durable records that begin before a position. Only {@link CommitTracker} may. */
  void commit(long position) {
    if (Math.min(position, log.durable()) <= commit.position()) {
      return;
    }
    mutex.run(
        () -> {
          long limit = Math.min(position, log.durable());
          CommitPoint next = commit;
          while (!uncommitted.isEmpty() && uncommitted.getFirst().outcome().position() < limit) {
            Summary record = uncommitted.removeFirst();
            if (record.hasWrites()) {
              outcomes.add(record.outcome());
            }
            next = new CommitPoint(record.end(), Math.max(next.stamp(), record.outcome().time()));
          }
          publisher.committed(next);
          log.commit(next.position());
          commit = next;
        });
  }

  CommitPoint committed() {
    return commit;
  }

  /** Frees the reservations of the records that a replayed fold record has folded. */
  void fold(long position) {

    mutex.run(
        () -> {
          folded = position;
          while (!unfolded.isEmpty() && unfolded.getFirst().end() <= folded) {
            reserved.accumulateAndGet(unfolded.removeFirst().space(), Reservation::minus);
          }
        });
  }

  /** The start of the first committed record with unfolded writes, or else the committed end. */
  public long unfoldedFrom() {
    return mutex.get(
        () ->
            unfolded.isEmpty()
                ? commit.position()
                : Math.min(commit.position(), unfolded.getFirst().outcome().position()));
  }

  /**
   * The same, for a reader of the data state that is folded so far.
   *
   * @throws PositionLostException if a later data state has taken its place
   */
  public long unfoldedFrom(long dataFolded) {
    return mutex.get(
        () -> {
          if (dataFolded != folded) {
            throw new PositionLostException("A replay has overtaken the read.");
          }
          return unfoldedFrom();
        });
  }

  /** The space that the unfolded records have declared. */
  public Reservation reserved() {
    return requireNonNull(reserved.get());
  }

  /** A front-end's last committed append, unless it has none or has been forgotten. */
  public @Nullable Outcome lastOutcome(long client) {
    return outcomes.last(client);
  }

  /** Whether an append from that position on may be missing from {@link #lastOutcome}. */
  public boolean hasForgottenSince(long position) {
    return outcomes.hasForgottenSince(position);
  }

  LastAppends copyOutcomes() {
    return mutex.get(outcomes::copy);
  }
}
