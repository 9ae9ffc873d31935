package io.asymkv.backend.primary;

import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.DataState;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.Reply.Failure;
import io.asymkv.fabric.Request;
import io.asymkv.format.BlockRef;
import io.asymkv.format.LogRecord;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Admission to the mem log: the writer lock, reserved slabs and fold records. The fencing token is
 * checked in the same step that appends, and one fold record is under way at a time. The primary
 * guards it.
 */
record FoldAdmission(
    Pool pool,
    Appender appender,
    Leases leases,
    WriterLock lock,
    ReadService reads,
    long longestHoldNanos) {
  private static final int MAX_GRANT = 1024;
  private static final String REPLAY = "a fold record has yet to be replayed";
  static final Failure FENCED =
      new Failure(Cause.FENCED, "This front-end does not hold the writer lock.");

  private DataState dataState() {
    return pool.shownState();
  }

  QueuedRequest lock(Session session, boolean demand, long now) {
    long token = leases.lock(session, demand, now);
    return whenReplayed(token, round -> new Reply.Locked(token, dataState().replayed()));
  }

  QueuedRequest listSlabs(long token) {
    return whenReplayed(
        token,
        round -> new Reply.ClaimedSlabs(pool.growth().size(), dataState().slabs().toLongArray()));
  }

  /** Runs a request under a fencing token, once reads have caught up with the mem log. */
  private QueuedRequest whenReplayed(long token, QueuedRequest queued) {
    return round -> {
      if (!lock.admits(token)) {
        return FENCED;
      }
      return appender.isReplayed() ? queued.attempt(round) : round.waitFor(REPLAY);
    };
  }

  QueuedRequest reserveSlabs(Request.ReserveSlabs request) {
    return whenReplayed(
        request.token(),
        round -> {
          BitSet claimed = dataState().slabs();
          long slabsInPool = pool.growth().size() / BlockRef.SLAB_BYTES;
          List<Integer> slabs = new ArrayList<>();
          int slab = claimed.nextClearBit(1);
          for (; slab < slabsInPool; slab = claimed.nextClearBit(slab + 1)) {
            if (!lock.reservedSlabs().get(slab)) {
              lock.reservedSlabs().set(slab);
              slabs.add(slab);
              if (slabs.size() >= Math.min(request.count(), MAX_GRANT)) {
                break;
              }
            }
          }
          if (!slabs.isEmpty()) {
            return new Reply.Slabs(slabs);
          }
          return pool.growth().ensure((slab + 1L) * BlockRef.SLAB_BYTES) == DataGrowth.Answer.NO
              ? new Failure(Cause.NO_SPACE, pool.growth().explainRefusal())
              : round.waitFor("the pool is growing");
        });
  }

  QueuedRequest append(Session session, Request.AppendFold request) {
    return new QueuedRequest() {
      private boolean appended;
      private final QueuedRequest admission = whenReplayed(request.token(), this::admit);

      @Override
      public @Nullable Reply attempt(Round round) {
        if (!appended) {
          Reply refusal = admission.attempt(round);
          round.foldBlocked |= refusal == null && !appended;
          return refusal;
        }
        return appender.isReplayed()
            ? reads.read(new Request.Read(new long[0], request.progress()))
            : round.waitFor(REPLAY);
      }

      private @Nullable Reply admit(Round round) {
        int length = request.record().payload().length;
        if (length > pool.reader(LogKind.MEM).maxPayloadBytes()) {
          return new Failure(Cause.TOO_LARGE, "The fold record is larger than the mem log takes.");
        }
        if (isHeld(round.now)) {
          return round.waitFor("a reader holds fold records back");
        }
        if (!pool.reader(LogKind.MEM).hasRoom(LogRecord.Type.FOLD, length)) {
          pool.makeRoom();
          return round.waitFor("the mem log is full until the next checkpoint");
        }
        String fault = FoldRecordCheck.faultOf(request.record(), pool, lock.reservedSlabs());
        if (fault != null) {
          return new Failure(Cause.INVALID, fault);
        }
        appender.appendFold(session.client, request.token(), request.record());
        // The fencing token is spent, so that a copy of this request cannot be applied again.
        lock.spendToken();
        appended = true;
        return round.waitFor(REPLAY);
      }
    };
  }

  /**
   * A hold's time starts over for as long as its reader may be waiting for the last record's
   * stores.
   */
  private boolean isHeld(long now) {
    long stored = pool.replayState().dataState().replayed();
    boolean held = false;
    for (Session session : leases.leased()) {
      if (session.holding && session.heldAt > stored) {
        session.holdUntil = now + session.holdNanos;
      }
      held |= session.holding && session.holdUntil - now > 0;
    }
    return held;
  }

  QueuedRequest hold(Session session, long nanos) {
    session.holding = false;
    return round -> {
      if (nanos > 0) {
        if (round.foldBlocked || !appender.isReplayed()) {
          return round.waitFor(REPLAY);
        }
        session.holding = true;
        session.holdNanos = Math.min(nanos, longestHoldNanos);
        session.holdUntil = round.now + session.holdNanos;
        session.heldAt = dataState().replayed();
      }
      return new Reply.Done();
    };
  }
}
