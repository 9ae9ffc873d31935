package io.asymkv.backend.primary;

import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.pool.LastAppends.Outcome;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.primary.QueuedRequest.Round;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Appended;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.Reply.Failure;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Request.Append;
import io.asymkv.format.ConflictWindow;
import io.asymkv.format.LogRecord;
import org.jspecify.annotations.Nullable;

/**
 * Admission to the op log. Appends and turns get in by order of arrival, and an append is answered
 * only once it is committed. The primary guards it.
 */
final class WriteAdmission {
  private static final String COMMIT =
      "the log is waiting for its disk, its mirrors or a holder of a read lease";

  private static final Failure CONFLICT =
      new Failure(Cause.CONFLICT, "What the transaction read has changed.");

  private final Pool pool;
  private final LogReader log;
  private final Appender appender;
  private final Leases leases;
  private final ReadLeases readLeases;
  private final ReadService reads;
  private final Replication replication;
  private final long longestTurnNanos;
  private final ConflictWindow window = new ConflictWindow();

  private @Nullable Session turnHolder;
  private long turnUntil;

  WriteAdmission(
      Pool pool,
      Appender appender,
      Leases leases,
      ReadLeases readLeases,
      ReadService reads,
      Replication replication,
      long longestTurnNanos) {
    this.pool = pool;
    this.log = pool.reader(LogKind.OP);
    this.appender = appender;
    this.leases = leases;
    this.readLeases = readLeases;
    this.reads = reads;
    this.replication = replication;
    this.longestTurnNanos = longestTurnNanos;
    window.addEverything(log.tail());
  }

  /** The position that readers are shown. */
  private long committed() {
    return pool.commits().opLog().position();
  }

  QueuedRequest append(Session session, Append append) {
    return new QueuedRequest() {
      // The turn that a conflict has earned it, which it hears of once the winner is committed.
      private Request.@Nullable TurnWanted turn;

      @Override
      public @Nullable Reply attempt(Round round) {
        if (turn == null) {
          boolean undecided = append.sequence() > session.sequence;
          Reply reply = attemptAppend(session, append, round);
          Request.TurnWanted wanted = append.ifRefused();
          if (!undecided
              || !CONFLICT.equals(reply)
              || wanted == null
              || !reads.isNear(wanted.progress())) {
            return reply;
          }
          turn = wanted;
          beginTurn(session, round);
        }
        if (awaitsCommit(session, turn.nanos(), round)) {
          return round.waitFor(COMMIT);
        }
        Reply.Data missed = session.equals(turnHolder) ? reads.recent(turn.progress()) : null;
        return missed != null ? new Reply.Lost(missed) : giveUp(round);
      }

      @Override
      public Reply giveUp(Round round) {
        if (turn != null) {
          endTurn(session);
          return CONFLICT;
        }
        return new Reply.Busy(round.obstacle, session.sequence == append.sequence());
      }
    };
  }

  private @Nullable Reply attemptAppend(Session session, Append append, Round round) {
    if (append.sequence() < session.sequence) {
      return new Failure(Cause.INVALID, "A later append has overtaken this one.");
    }
    if (append.sequence() > session.sequence) {
      Reply verdict = earlierOutcome(session, append);
      verdict = verdict != null ? verdict : admitOrRefuse(session, append, round);
      if (verdict == null) {
        return null;
      }
      // A refusal is remembered too: a copy of this request may still be on its way here.
      session.sequence = append.sequence();
      session.verdict = verdict;
      endTurn(session);
    }
    if (!(session.verdict instanceof Appended taken)) {
      return session.verdict;
    }
    String obstacle =
        taken.position() >= committed() ? COMMIT : replication.whyNotAcknowledgeable();
    return obstacle != null ? round.waitFor(obstacle) : taken;
  }

  /** Returns what became of an earlier try, perhaps under another primary, or null if nothing. */
  private @Nullable Reply earlierOutcome(Session session, Append append) {
    Outcome last = pool.opLogState().lastOutcome(session.client);
    if (last != null && last.sequence() == append.sequence()) {
      return new Appended(last.position(), last.time(), last.position());
    }
    boolean unknown =
        last != null
            ? last.sequence() > append.sequence()
            : append.retrySince() != Append.FIRST_TRY
                && pool.opLogState().hasForgottenSince(append.retrySince());
    return unknown
        ? new Failure(Cause.FORGOTTEN, "The back-end no longer knows whether it took this write.")
        : null;
  }

  /** Takes an append or refuses it, or returns null if it must wait. */
  private @Nullable Reply admitOrRefuse(Session session, Append append, Round round) {
    int length = append.payload().length;
    if (length > log.maxPayloadBytes()) {
      return new Failure(
          Cause.TOO_LARGE,
          "The write has %d bytes, and the log takes %d.".formatted(length, log.maxPayloadBytes()));
    }
    String obstacle = obstacle(session, round);
    if (obstacle != null) {
      return block(round, obstacle);
    }
    long time = appender.time();
    Request.Condition condition = append.condition();
    if (time >= condition.before()
        || window.anyWrittenSince(
            condition.read(), condition.read().length, condition.position())) {
      return CONFLICT;
    }
    if (!log.hasRoom(LogRecord.Type.WRITES, length)) {
      pool.makeRoom();
      return block(round, "the op log is full until its records are folded");
    }
    boolean pinned = leases.anyPins();
    return switch (SpacePolicy.admits(pool, append, pinned)) {
      case YES -> take(session, append, time, round);
      case SOON -> block(round, "the pool is growing, or earlier writes have yet to be folded");
      case NO ->
          new Failure(
              Cause.NO_SPACE,
              pool.growth().explainRefusal()
                  + (pinned ? " Open snapshots may hold space: close them." : ""));
    };
  }

  private Reply take(Session session, Append append, long time, Round round) {
    round.noticeGiven |= readLeases.giveNotice(session, append);
    long previousEnd = appender.writesEnd();
    LogRecord record = appender.appendWrites(session.client, append, time);
    if (append.written().length == 0) {
      window.addEverything(record.end());
    }
    for (long hash : append.written()) {
      window.add(hash, record.end());
    }
    return new Appended(record.position(), time, previousEnd);
  }

  /** What keeps a front-end from writing just now, whatever it writes. */
  private @Nullable String obstacle(Session session, Round round) {
    leases.noteWriter(session, round.now);
    if (turnHolder != null && round.now - turnUntil > 0) {
      turnHolder = null;
    }
    String unwritable = replication.whyNotWritable();
    if (unwritable != null || session.equals(turnHolder)) {
      return unwritable;
    }
    return turnHolder != null ? "another front-end has its turn" : round.writesBlocked;
  }

  private static @Nullable Reply block(Round round, String obstacle) {
    round.writesBlocked = obstacle;
    return round.waitFor(obstacle);
  }

  QueuedRequest turn(Session session, long nanos) {
    endTurn(session);
    return new QueuedRequest() {
      private boolean begun;

      @Override
      public @Nullable Reply attempt(Round round) {
        if (!begun && nanos > 0) {
          String obstacle = obstacle(session, round);
          if (obstacle != null) {
            return block(round, obstacle);
          }
          begun = true;
          beginTurn(session, round);
        }
        return begun && awaitsCommit(session, nanos, round)
            ? round.waitFor(COMMIT)
            : new Reply.Done();
      }

      @Override
      public Reply giveUp(Round round) {
        endTurn(session);
        return QueuedRequest.super.giveUp(round);
      }
    };
  }

  private void beginTurn(Session session, Round round) {
    turnHolder = session;
    turnUntil = round.now + longestTurnNanos;
  }

  /** Whether a turn still waits for the earlier appends. Its time runs once they are committed. */
  private boolean awaitsCommit(Session session, long turnNanos, Round round) {
    if (!session.equals(turnHolder)) {
      return false;
    }
    if (committed() < appender.writesEnd()) {
      return true;
    }
    turnUntil = round.now + Math.clamp(turnNanos, 0, longestTurnNanos);
    return false;
  }

  void endTurn(Session session) {
    if (session.equals(turnHolder)) {
      turnHolder = null;
    }
  }

  QueuedRequest stamp(long time) {
    return round -> {
      if (pool.commits().opLog().stamp() >= time || appender.time() < time) {
        return new Reply.Done();
      }
      if (appender.newestStamp() < time) {
        appender.sealOpLog();
      }
      return round.waitFor(COMMIT);
    };
  }
}
