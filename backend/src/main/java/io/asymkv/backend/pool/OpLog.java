package io.asymkv.backend.pool;

import io.asymkv.PositionLostException;
import io.asymkv.backend.log.Log;
import io.asymkv.backend.log.LogRecovery;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.pool.Outcomes.Outcome;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Reservation;
import io.asymkv.host.Mutex;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The op log, with what follows from its records: the space that they have reserved, each client's
 * last outcome, and the partition's last stamp. All methods are thread-safe.
 */
public final class OpLog {
  /** The end of the committed log, and the time of the last record before it. */
  public record Commit(long position, long stamp) {}

  /** A record without its payload. */
  private record Summary(Outcome outcome, long end, boolean hasWrites, Reservation space) {}

  private final Mutex mutex = new Mutex();
  private final Deque<Summary> uncommitted = new ArrayDeque<>();
  private final Deque<Summary> unfolded = new ArrayDeque<>();
  private final Outcomes outcomes;
  private final HeaderPublisher publisher;
  private final Log log;
  private long folded;
  private volatile Reservation reserved = Reservation.NONE;
  private volatile Commit commit;

  /** Recovers the log from a checkpoint on. */
  OpLog(
      Medium medium,
      Checkpoint checkpoint,
      HeaderPublisher publisher,
      LongFunction<@Nullable LogRecord> otherCopies) {
    this.publisher = publisher;
    outcomes = checkpoint.outcomes();
    commit = new Commit(checkpoint.opLog().start(), checkpoint.stamp());
    publisher.committed(commit);
    log =
        new LogRecovery(medium, checkpoint.term().epochs()::atOpPosition, otherCopies)
            .recover(checkpoint.opLog(), checkpoint.term().closedCleanly(), this::note);
    commit(log.committed());
    fold(checkpoint.image().folded());
  }

  /** The log itself, to flush and to read. Appends and commits go through this class. */
  public Log log() {
    return log;
  }

  public void append(LogRecord record) {
    mutex.run(
        () -> {
          log.append(record);
          note(record);
        });
  }

  private void note(LogRecord record) {
    Outcome outcome =
        new Outcome(record.client(), record.sequence(), record.position(), record.time());
    boolean hasWrites = record.type() == LogRecord.Type.WRITES;
    Summary summary = new Summary(outcome, record.end(), hasWrites, record.space());
    uncommitted.add(summary);
    if (hasWrites) {
      unfolded.add(summary);
      reserved = reserved.plus(record.space());
    }
  }

  /** See {@link Log#cut}. */
  void cut(long position) {
    mutex.run(
        () -> {
          log.cut(position);
          uncommitted.removeIf(record -> record.end() > position);
          while (!unfolded.isEmpty() && unfolded.getLast().end() > position) {
            reserved = reserved.minus(unfolded.removeLast().space());
          }
        });
  }

  /** Commits the durable records that begin before a position. */
  public void commit(long position) {
    if (Math.min(position, log.durable()) <= commit.position()) {
      return;
    }
    mutex.run(
        () -> {
          long limit = Math.min(position, log.durable());
          Commit next = commit;
          while (!uncommitted.isEmpty() && uncommitted.getFirst().outcome().position() < limit) {
            Summary record = uncommitted.removeFirst();
            if (record.hasWrites()) {
              outcomes.add(record.outcome());
            }
            next = new Commit(record.end(), Math.max(next.stamp(), record.outcome().time()));
          }
          publisher.committed(next);
          log.commit(next.position());
          commit = next;
        });
  }

  public Commit committed() {
    return commit;
  }

  /** Frees the reservations of the records that a replayed transaction has folded. */
  void fold(long position) {
    // Only committed records are folded, which a recovering copy may learn in no other way.
    commit(position);
    mutex.run(
        () -> {
          folded = position;
          while (!unfolded.isEmpty() && unfolded.getFirst().end() <= folded) {
            reserved = reserved.minus(unfolded.removeFirst().space());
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
   * The same, for a reader of the image that is folded so far.
   *
   * @throws PositionLostException if a later image has taken its place
   */
  public long unfoldedFrom(long imageFolded) {
    return mutex.get(
        () -> {
          if (imageFolded != folded) {
            throw new PositionLostException("A replay has overtaken the read.");
          }
          return unfoldedFrom();
        });
  }

  /** The space that the unfolded records have declared. */
  public Reservation reserved() {
    return reserved;
  }

  /** A client's last committed append, unless it has none or has been forgotten. */
  public @Nullable Outcome lastOutcome(long client) {
    return mutex.get(() -> outcomes.last(client));
  }

  /** Whether an append from that position on may be missing from {@link #lastOutcome}. */
  public boolean hasForgottenSince(long position) {
    return mutex.get(() -> outcomes.hasForgottenSince(position));
  }

  Outcomes copyOutcomes() {
    return mutex.get(outcomes::copy);
  }
}
