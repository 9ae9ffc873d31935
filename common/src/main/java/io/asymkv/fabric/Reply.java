package io.asymkv.fabric;

import io.asymkv.ConflictException;
import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import io.asymkv.InvalidRequestException;
import io.asymkv.LimitExceededException;
import io.asymkv.NoSpaceException;
import io.asymkv.OutcomeUnknownException;
import io.asymkv.PositionLostException;
import io.asymkv.StoreException;
import io.asymkv.UnavailableException;
import io.asymkv.format.Coded;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.format.NameTable;
import io.asymkv.format.Release;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a primary answers to a {@link Request}. */
public sealed interface Reply {
  /** The request has taken effect. */
  record Done() implements Reply {}

  /**
   * The request has no outcome yet, and should be sent again.
   *
   * @param logged whether it is an append that is in the log already, and awaits its commit
   */
  record Busy(String reason, boolean logged) implements Reply {}

  /**
   * The connection is open.
   *
   * @param store the id of the cluster, or of a lone pool
   * @param leaseNanos the length of a full lease
   * @param maxRecordBytes the largest payload that the op log takes
   * @param maxFoldBytes the largest payload that the mem log takes
   * @param release the back-end's
   * @param level the store's
   */
  record Welcome(
      long store,
      int epoch,
      long leaseNanos,
      int maxRecordBytes,
      int maxFoldBytes,
      Release release,
      int level)
      implements Reply {}

  /**
   * A lease, and what the front-end may and should do under it.
   *
   * @param leaseNanos counts from when the request was sent; 0 if the primary is stepping down
   * @param exclusive whether it is a read lease too: nobody else's write commits until this is
   *     taken back, or the lease ends
   * @param exclusiveFrom the op-log position before which others may have appended, for a sole
   *     writer
   * @param soleWriter whether it holds the writer lock, and nobody else has written lately. That
   *     promises nothing.
   */
  record LeaseGrant(
      long serial,
      int epoch,
      long leaseNanos,
      boolean exclusive,
      long exclusiveFrom,
      LockDuty duty,
      boolean soleWriter)
      implements Reply {}

  /**
   * A read lease. While it lasts, each committed record of another front-end that it covers ends by
   * {@code from}, or has a notice here. A grant replaces the one before it.
   *
   * @param leaseNanos counts from when the request was sent; 0 for a refusal
   * @param recent what has happened since the request's progress, if that is needed and little
   */
  record ReadLeaseGrant(
      int epoch, long leaseNanos, long from, List<Notice> notices, @Nullable Data recent)
      implements Reply {
    public static final ReadLeaseGrant REFUSED = new ReadLeaseGrant(0, 0, 0, List.of(), null);
  }

  /**
   * A record that may be committed at any moment.
   *
   * @param written hashes of what it writes; none stands for everything
   */
  record Notice(long end, long[] written) {}

  /**
   * An append has lost to a conflict. Its front-end has a turn now, and gets what it had missed.
   */
  record Lost(Data missed) implements Reply {}

  /** The paths or keys that a {@link Transport} has asked for. */
  record Attached(byte[] answer) implements Reply {}

  /** What a front-end should do about the writer lock. */
  enum LockDuty implements Coded {
    NONE(0),
    TAKE(1),
    KEEP(2),
    YIELD(3);

    private final int code;

    LockDuty(int code) {
      this.code = code;
    }

    @Override
    public int code() {
      return code;
    }
  }

  /**
   * An append is committed.
   *
   * @param previousEnd no record between there and {@code position} has any writes
   */
  record Appended(long position, long time, long previousEnd) implements Reply {}

  /** Blocks, as they were at the header's replayed position, and the way to that position. */
  record Data(Header header, List<byte[]> blocks, Changes changes) implements Reply {}

  /**
   * Where a partition stood at some instant between a request and its reply.
   *
   * @param replayed the end of the last fold record that is in the data area
   * @param folded every write before this op-log position is in the data area
   * @param committed the end of the committed op log
   * @param stamp the time of the last committed record
   * @param now the partition's clock, or a later time
   */
  record Header(int epoch, long replayed, long folded, long committed, long stamp, long now) {}

  /**
   * What has happened since a {@link Request.Progress}.
   *
   * @param replays the last fold records, oldest first. If they do not reach back to the known one,
   *     any block may have changed.
   * @param nameTable null if it has not changed
   * @param recordsFrom where the records begin. If that is after the known position, the records in
   *     between are folded.
   */
  record Changes(
      List<Replay> replays,
      @Nullable NameTable nameTable,
      long recordsFrom,
      List<LogRecord> records) {
    public static final Changes NONE = new Changes(List.of(), null, 0, List.of());
  }

  /**
   * The sorted blocks that one fold record changed or freed, between two replayed positions.
   *
   * @param fold that record, if it is wanted, recent and not large
   */
  record Replay(long from, long to, long[] blocks, @Nullable FoldRecord fold) {
    public Replay withoutFold() {
      return fold == null ? this : new Replay(from, to, blocks, null);
    }
  }

  /** Committed records, of which there may be none. */
  record Records(List<LogRecord> records) implements Reply {}

  /** The writer lock is held, and the data area stands at {@code replayed}. */
  record Locked(long token, long replayed) implements Reply {}

  /** The slabs that are reserved. */
  record Slabs(List<Integer> slabs) implements Reply {}

  /** The size of the data area, and its claimed slabs as the words of a {@link BitSet}. */
  record ClaimedSlabs(long poolBytes, long[] claimed) implements Reply {}

  /**
   * What all front-ends have pinned.
   *
   * @param tight whether the pool has no room for copies that nobody has reserved it for
   */
  record Pinned(List<VersionRange> pins, boolean tight) implements Reply {}

  /** The request was refused, and has changed nothing unless its cause says otherwise. */
  record Failure(Cause cause, String message) implements Reply {
    /** The error that a caller of the SDK gets for it. */
    public StoreException toException() {
      return switch (cause) {
        case INVALID -> new InvalidRequestException(message);
        case INCOMPATIBLE -> new IncompatibleException(message);
        case TOO_LARGE -> new LimitExceededException(message);
        case NO_SPACE -> new NoSpaceException(message);
        case DAMAGE -> new DamageException(message);
        case CONFLICT -> new ConflictException(message);
        case FORGOTTEN -> new OutcomeUnknownException(message);
        case POSITION_LOST -> new PositionLostException(message);
        case FENCED, NOT_SERVING -> new UnavailableException(message);
      };
    }
  }

  /** Why a request was refused. */
  enum Cause implements Coded {
    INVALID(1),
    INCOMPATIBLE(2),
    TOO_LARGE(3),
    NO_SPACE(4),
    DAMAGE(5),
    CONFLICT(6),
    /** An earlier try of this append may have been committed, but nobody remembers. */
    FORGOTTEN(7),
    POSITION_LOST(8),
    FENCED(9),
    /** This node is not, or no longer, the primary. It counts as a broken connection. */
    NOT_SERVING(10);

    private final int code;

    Cause(int code) {
      this.code = code;
    }

    @Override
    public int code() {
      return code;
    }
  }
}
