package io.asymkv.backend.primary;

import io.asymkv.DamageException;
import io.asymkv.PositionLostException;
import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.pool.CommitPoint;
import io.asymkv.backend.pool.DataState;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.ReplayState;
import io.asymkv.backend.primary.QueuedRequest.Round;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.Reply.Changes;
import io.asymkv.fabric.Reply.Failure;
import io.asymkv.fabric.Reply.Replay;
import io.asymkv.fabric.Request;
import io.asymkv.format.BlockRef;
import io.asymkv.format.LogRecord;
import io.asymkv.format.NameTable;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Answers reads of blocks and of the op log. Any thread may ask, without the primary's lock. */
record ReadService(Pool pool, Appender appender) {
  /** About how much of the op log one reply carries. */
  private static final long RECORD_BYTES = 1 << 20;

  /** The most of the op log that rides on a reply to something else. */
  private static final long RECENT_BYTES = 256 << 10;

  private LogReader log() {
    return pool.reader(LogKind.OP);
  }

  /** Returns the reply, or null if a replay or a checkpoint got in the way. */
  @Nullable Reply read(Request.Read read) {
    Failure refusal = refusal(read.blocks());
    if (refusal != null) {
      return refusal;
    }
    List<byte[]> blocks = new ArrayList<>(read.blocks().length);
    ReplayState state = pool.readBlocks(read.blocks(), blocks);
    if (state == null) {
      return null;
    }
    CommitPoint commit = pool.commits().opLog();
    DataState dataState = state.dataState();
    if (read.progress().applied() > commit.position()
        || read.progress().replayed() > dataState.replayed()) {
      return new Failure(
          Cause.INCOMPATIBLE,
          "This front-end has seen writes that the pool does not have. If the pool was put back to"
              + " an older state, restart the front-end.");
    }
    Reply.Header header =
        new Reply.Header(
            appender.epoch(),
            dataState.replayed(),
            dataState.folded(),
            commit.position(),
            commit.stamp(),
            appender.time());
    try {
      return new Reply.Data(header, blocks, changes(read.progress(), state, commit.position()));
    } catch (PositionLostException e) {
      return null;
    } catch (DamageException e) {
      long applied = read.progress().applied();
      return isWithinRecord(applied)
          ? new Failure(Cause.INVALID, "No record begins at position " + applied + ".")
          : new Failure(Cause.DAMAGE, String.valueOf(e.getMessage()));
    }
  }

  /** Whether a front-end is so little behind that {@link #recent} brings it up to date. */
  boolean isNear(Request.Progress progress) {
    return progress.applied() >= Math.max(log().oldestInMemory(), log().tail() - RECENT_BYTES);
  }

  /** Returns what a front-end has missed, or null if that is much, or cannot be read just now. */
  Reply.@Nullable Data recent(Request.Progress progress) {
    return isNear(progress)
            && read(new Request.Read(new long[0], progress)) instanceof Reply.Data data
        ? data
        : null;
  }

  /** A read from within a sound record fails as one from a damaged record does. */
  private boolean isWithinRecord(long position) {
    try {
      return position >= 0
          && position < log().durable()
          && log().startOfRecordAt(position) < position;
    } catch (DamageException | PositionLostException e) {
      return false;
    }
  }

  private @Nullable Failure refusal(long[] references) {
    long bytes = 0;
    for (long reference : references) {
      if (!BlockRef.isWellFormed(reference) || BlockRef.offset(reference) >= pool.growth().size()) {
        return new Failure(Cause.INVALID, "The address " + reference + " is not in the pool.");
      }
      bytes += BlockRef.capacity(reference);
    }
    return bytes > Request.Read.MAX_BYTES
        ? new Failure(Cause.TOO_LARGE, "A read of " + bytes + " bytes is over the limit.")
        : null;
  }

  private Changes changes(Request.Progress known, ReplayState state, long committed) {
    DataState dataState = state.dataState();
    boolean needsRecords =
        known.applied() < (known.wantsRecords() ? committed : Math.max(0, dataState.folded()));
    if (known.replayed() == dataState.replayed() && !needsRecords) {
      return Changes.NONE;
    }
    List<Replay> replays = new ArrayList<>(state.recentReplays());
    replays.removeIf(replay -> replay.to() <= known.replayed() || known.replayed() < 0);
    if (!known.wantsFolds()) {
      replays.replaceAll(Replay::withoutFold);
    }
    NameTable directory = dataState.directory();
    long from = needsRecords ? firstRecord(known.applied(), state, committed) : 0;
    return new Changes(
        replays,
        directory.version() > known.replayed() ? directory : null,
        from,
        needsRecords ? records(from, state, committed) : List.of());
  }

  /** A front-end that is far behind skips what is folded. A near one gets every record. */
  private long firstRecord(long applied, ReplayState state, long committed) {
    long unfoldedFrom =
        Math.min(committed, pool.opLogState().unfoldedFrom(state.dataState().folded()));
    boolean near = applied >= Math.max(log().oldestInMemory(), unfoldedFrom - RECORD_BYTES);
    return applied >= unfoldedFrom || near ? applied : unfoldedFrom;
  }

  /** The records go at least through the one that is partly folded, to keep it atomic. */
  private List<LogRecord> records(long from, ReplayState state, long committed) {
    List<LogRecord> records = log().read(from, state.dataState().folded(), Long.MAX_VALUE);
    long next = records.isEmpty() ? from : records.getLast().end();
    if (next - from < RECORD_BYTES) {
      records.addAll(log().read(next, committed, RECORD_BYTES));
    }
    return records;
  }

  /** Whether {@link #follow} has anything to say yet. */
  boolean hasRecordsFrom(long position) {
    return position != pool.commits().opLog().position();
  }

  /** Follows the log once it has records from a position on, or the wait is over. */
  QueuedRequest awaitRecords(long position) {
    return new QueuedRequest() {
      @Override
      public @Nullable Reply attempt(Round round) {
        return hasRecordsFrom(position) ? giveUp(round) : null;
      }

      @Override
      public Reply giveUp(Round round) {
        return follow(position);
      }
    };
  }

  Reply follow(long position) {
    long committed = pool.commits().opLog().position();
    if (position < 0 || position > committed) {
      return new Failure(Cause.INVALID, "The log has not reached position " + position + ".");
    }
    try {
      long from = position == committed ? position : log().startOfRecordAt(position);
      return new Reply.Records(log().read(from, committed, RECORD_BYTES));
    } catch (PositionLostException e) {
      return new Failure(Cause.POSITION_LOST, String.valueOf(e.getMessage()));
    } catch (DamageException e) {
      return new Failure(Cause.DAMAGE, String.valueOf(e.getMessage()));
    }
  }
}
