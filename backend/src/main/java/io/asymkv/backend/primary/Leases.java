package io.asymkv.backend.primary;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.LeaseGrant;
import io.asymkv.fabric.Reply.LockDuty;
import io.asymkv.fabric.Request;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The front-ends' leases, and what hangs on them: the writer lock and exclusivity.
 *
 * <ul>
 *   <li>A lease runs here from a request's arrival, and at the front-end from its sending. So it
 *       always ends there first.
 *   <li>While a front-end may believe that it is exclusive, no other appends. That belief ends when
 *       it confirms a later lease grant, says goodbye, or its lease runs out.
 *   <li>The lock drifts to whoever writes alone, and exclusivity follows the lock.
 * </ul>
 *
 * The primary guards it.
 */
final class Leases {
  private static final long FORGET_NANOS = SECONDS.toNanos(600);
  private static final int MAX_SESSIONS = 16_384;

  private final int epoch;
  private final long leaseNanos;
  private final long quietNanos;
  private final Replication replication;
  private final WriterLock lock;

  /** In the order in which they were last heard from. */
  private final LinkedHashMap<Long, Session> sessions = new LinkedHashMap<>();

  private final Set<Session> leased = new LinkedHashSet<>();
  private long serial;

  private @Nullable Session exclusive;
  private long exclusiveFrom;
  private boolean revoking;

  /** The only one who may take the lock next, for a while. */
  private @Nullable Session successor;

  private long successorUntil;
  private boolean resigning;

  Leases(int epoch, long leaseNanos, long quietNanos, Replication replication, WriterLock lock) {
    this.epoch = epoch;
    this.leaseNanos = leaseNanos;
    this.quietNanos = quietNanos;
    this.replication = replication;
    this.lock = lock;
    this.serial = (long) epoch << Integer.SIZE;
  }

  Session session(long client, long now) {
    Session session = sessions.computeIfAbsent(client, Session::new);
    session.heardAt = now;
    sessions.putLast(client, session);
    Session oldest = sessions.firstEntry().getValue();
    if (!oldest.leased && (now - oldest.heardAt > FORGET_NANOS || sessions.size() > MAX_SESSIONS)) {
      sessions.remove(oldest.client);
    }
    return session;
  }

  Collection<Session> leased() {
    return leased;
  }

  boolean anyPins() {
    for (Session session : leased) {
      if (!session.pins.isEmpty()) {
        return true;
      }
    }
    return false;
  }

  QueuedRequest renew(Session session, Request.Renew request, long arrival) {
    session.confirmed = Math.max(session.confirmed, request.seen());
    session.folds = request.folds();
    if (resigning && session.confirmed > session.lastLeaseSerial) {
      end(session);
    }
    if (session.left || (resigning && !session.leased)) {
      return round -> Primary.NOT_SERVING;
    }
    if (!resigning) {
      session.leased = true;
      session.leaseUntil = arrival + leaseNanos;
      leased.add(session);
    }
    return new QueuedRequest() {
      @Override
      public @Nullable Reply attempt(Round round) {
        LeaseGrant told = session.told;
        boolean same =
            told != null
                && told.serial() == request.seen()
                && told.exclusive() == isExclusive(session)
                && (!told.exclusive() || told.exclusiveFrom() == exclusiveFrom)
                && told.duty() == dutyOf(session);
        return same && request.await() && !resigning ? null : giveUp(round);
      }

      @Override
      public Reply giveUp(Round round) {
        return tell(session, round.now - arrival);
      }
    };
  }

  private LeaseGrant tell(Session session, long waitedNanos) {
    boolean grants = session.leased && !resigning;
    long nanos =
        grants ? Math.clamp(waitedNanos + replication.leaseRemainingNanos(), 1, leaseNanos) : 0;
    LeaseGrant grant =
        new LeaseGrant(
            ++serial, epoch, nanos, isExclusive(session), exclusiveFrom, dutyOf(session));
    session.told = grant;
    if (grants) {
      session.lastLeaseSerial = serial;
    }
    if (grant.exclusive()) {
      session.lastExclusiveSerial = serial;
    }
    return grant;
  }

  private boolean isExclusive(Session session) {
    return session.equals(exclusive) && !revoking && !resigning;
  }

  private LockDuty dutyOf(Session session) {
    if (session.equals(lock.holder())) {
      return successor == null && session.folds ? LockDuty.KEEP : LockDuty.YIELD;
    }
    return lock.holder() == null && mayLock(session) ? LockDuty.TAKE : LockDuty.NONE;
  }

  private boolean mayLock(Session session) {
    return session.leased
        && session.folds
        && (successor == null || session.equals(successor) || session.equals(lock.holder()));
  }

  /** Gives a front-end the lock and returns its fencing token, or returns 0. */
  long lock(Session session, boolean demand, long now) {
    long token = mayLock(session) ? lock.acquire(session) : 0;
    if (token == 0) {
      lock.dropClaimOf(session);
    }
    if (token != 0 && session.equals(successor)) {
      successor = null;
    } else if (token == 0 && demand && session.leased && successor == null) {
      nameSuccessor(session, now);
    }
    return token;
  }

  /** Notes that a front-end wants to write, and says whether it may yet. */
  boolean askToWrite(Session session, long now) {
    session.hasWritten = true;
    session.wroteAt = now;
    if (exclusive != null && !session.equals(exclusive)) {
      revoking = true;
      finishRevoking();
    }
    return exclusive == null || session.equals(exclusive);
  }

  private void finishRevoking() {
    if (revoking && exclusive != null) {
      long promised = exclusive.lastExclusiveSerial;
      if (promised == 0 || exclusive.confirmed > promised) {
        exclusive = null;
      }
    }
  }

  /** Ends a front-end's last lease. */
  void leave(Session session) {
    session.left = true;
    end(session);
  }

  private void end(Session session) {
    session.leased = false;
    session.hasWritten = false;
    session.holding = false;
    session.pins.clear();
    leased.remove(session);
    lock.release(session);
    if (session.equals(exclusive)) {
      exclusive = null;
    }
    if (session.equals(successor)) {
      successor = null;
    }
  }

  /** Asks every front-end to give its lease up, and grants no more. */
  void resign() {
    resigning = true;
  }

  /** Ends the leases that have run out, and returns their sessions. */
  List<Session> expire(long now) {
    List<Session> expired = leased.stream().filter(s -> now - s.leaseUntil > 0).toList();
    expired.forEach(this::end);
    return expired;
  }

  /**
   * Moves the lock and exclusivity to where they belong.
   *
   * @param writesEnd the end of the last record with writes in the op log
   * @param lastWriter who asked to write last, whether or not it has a lease
   */
  void review(long now, long writesEnd, @Nullable Session lastWriter) {
    if (successor != null && now - successorUntil > 0) {
      successor = null;
    }
    Session holder = lock.holder();
    revoking |= exclusive != null && !exclusive.equals(holder);
    finishRevoking();
    if (holder == null || exclusive != null || successor != null) {
      return;
    }
    Session writer = lastWriter != null && isWriting(lastWriter, now) ? lastWriter : holder;
    for (Session other : leased) {
      if (!other.equals(writer) && isWriting(other, now)) {
        return;
      }
    }
    if (writer.equals(holder)) {
      exclusive = holder;
      exclusiveFrom = writesEnd;
      revoking = false;
    } else if (writer.leased && writer.folds) {
      nameSuccessor(writer, now);
    }
  }

  private boolean isWriting(Session session, long now) {
    return session.hasWritten && now - session.wroteAt < quietNanos;
  }

  private void nameSuccessor(Session session, long now) {
    successor = session;
    successorUntil = now + 4 * quietNanos;
  }
}
