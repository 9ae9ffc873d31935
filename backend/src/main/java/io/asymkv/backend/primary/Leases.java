package io.asymkv.backend.primary;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.LeaseGrant;
import io.asymkv.fabric.Reply.LockDuty;
import io.asymkv.fabric.Request;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The front-ends' leases, and what hangs on them: the writer lock, and being the sole writer.
 *
 * <ul>
 *   <li>A lease runs here from a request's arrival, and at the front-end from its sending. So it
 *       always ends there first.
 *   <li>The lock drifts to whoever writes alone, who is then told that it is the sole writer.
 *   <li>A sole writer that asks for it gets its read lease in the same grant, as release 1 expects.
 *       That one ends when it confirms a grant without it, says goodbye, or its lease runs out.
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
  private final ReadLeases readLeases;

  /** In the order in which they were last heard from. */
  private final LinkedHashMap<Long, Session> sessions = new LinkedHashMap<>();

  private final Set<Session> leased = new LinkedHashSet<>();
  private final Set<Session> pinning = new HashSet<>();
  private long serial;
  private @Nullable Session soleWriter;
  private long soleFrom;

  /** Who asked to write last, and who else did before that. They need not have leases. */
  private @Nullable Session lastWriter;

  private @Nullable Session earlierWriter;

  /** The only one who may take the lock next, for a while. */
  private @Nullable Session successor;

  private long successorUntil;
  private boolean resigning;

  Leases(
      int epoch,
      long leaseNanos,
      long quietNanos,
      Replication replication,
      WriterLock lock,
      ReadLeases readLeases) {
    this.epoch = epoch;
    this.leaseNanos = leaseNanos;
    this.quietNanos = quietNanos;
    this.replication = replication;
    this.lock = lock;
    this.readLeases = readLeases;
    this.serial = (long) epoch << Integer.SIZE;
  }

  Session session(long client, long now) {
    Session session = sessions.computeIfAbsent(client, Session::new);
    session.heardAt = now;
    sessions.putLast(client, session);
    Session oldest = sessions.firstEntry().getValue();
    if (!oldest.leased
        && oldest.readLease == null
        && (now - oldest.heardAt > FORGET_NANOS || sessions.size() > MAX_SESSIONS)) {
      sessions.remove(oldest.client);
    }
    return session;
  }

  Collection<Session> leased() {
    return leased;
  }

  /** Notes that a session has made a pin. */
  void notePin(Session session) {
    pinning.add(session);
  }

  boolean anyPins() {
    pinning.removeIf(session -> session.pins.isEmpty());
    return !pinning.isEmpty();
  }

  /**
   * What grants depend on, beside their own sessions. While it stays the same, no renewal has news.
   */
  record Standing(
      @Nullable Session holder,
      @Nullable Session successor,
      @Nullable Session soleWriter,
      long soleFrom,
      boolean resigning) {}

  Standing standing() {
    return new Standing(lock.holder(), successor, soleWriter, soleFrom, resigning);
  }

  QueuedRequest renew(Session session, Request.Renew request, long arrival) {
    session.confirmed = Math.max(session.confirmed, request.seen());
    session.folds = request.folds();
    session.wantsExclusive = request.wantsExclusive();
    if (session.confirmed > session.lastExclusiveSerial) {
      releaseExclusive(session);
    }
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
                && told.soleWriter() == isSoleWriter(session)
                && (!told.soleWriter() || told.exclusiveFrom() >= soleFrom)
                && told.exclusive() == isExclusive(session)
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
    boolean exclusive = isExclusive(session);
    long from =
        exclusive ? Math.max(soleFrom, readLeases.grantExclusive(session).from()) : soleFrom;
    LeaseGrant grant =
        new LeaseGrant(
            ++serial, epoch, nanos, exclusive, from, dutyOf(session), isSoleWriter(session));
    session.told = grant;
    if (grants) {
      session.lastLeaseSerial = serial;
    }
    if (grant.exclusive()) {
      session.lastExclusiveSerial = serial;
    }
    return grant;
  }

  private boolean isSoleWriter(Session session) {
    return session.equals(soleWriter) && !resigning;
  }

  /** An exclusive read lease that has a notice is never granted again, only released. */
  private boolean isExclusive(Session session) {
    ReadLeaseHolder known = session.readLease;
    return isSoleWriter(session)
        && session.wantsExclusive
        && (known == null || (known.exclusive && !known.hasUntold()));
  }

  private void releaseExclusive(Session session) {
    if (session.hasExclusive()) {
      readLeases.release(session);
    }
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

  /** Notes that a front-end wants to write. */
  void noteWriter(Session session, long now) {
    session.hasWritten = true;
    session.wroteAt = now;
    if (!session.equals(lastWriter)) {
      earlierWriter = lastWriter;
      lastWriter = session;
    }
    if (!session.equals(soleWriter)) {
      soleWriter = null;
    }
  }

  /** Ends a front-end's last lease. */
  void leave(Session session) {
    session.left = true;
    end(session);
    readLeases.release(session);
  }

  private void end(Session session) {
    session.leased = false;
    session.hasWritten = false;
    session.holding = false;
    session.pins.clear();
    leased.remove(session);
    lock.release(session);
    releaseExclusive(session);
    if (session.equals(soleWriter)) {
      soleWriter = null;
    }
    if (session.equals(successor)) {
      successor = null;
    }
  }

  /** Asks every front-end to give its lease up, and grants no more. */
  void resign() {
    resigning = true;
    readLeases.resign();
  }

  /** Whether no front-end relies on any lease. */
  boolean areOver() {
    return leased.isEmpty() && readLeases.count() == 0;
  }

  /** Ends the leases that have run out, and returns their sessions. */
  List<Session> expire(long now) {
    List<Session> expired = leased.stream().filter(s -> now - s.leaseUntil > 0).toList();
    expired.forEach(this::end);
    return expired;
  }

  /**
   * Moves the lock to where it belongs, and finds the sole writer.
   *
   * @param writesEnd the end of the last record with writes in the op log
   */
  void review(long now, long writesEnd) {
    if (successor != null && now - successorUntil > 0) {
      successor = null;
    }
    Session holder = lock.holder();
    if (soleWriter != null && !soleWriter.equals(holder)) {
      soleWriter = null;
    }
    Session last = ifWriting(lastWriter, now);
    Session earlier = ifWriting(earlierWriter, now);
    if (holder == null
        || soleWriter != null
        || successor != null
        || (last != null && earlier != null)) {
      return;
    }
    Session writer = last != null ? last : earlier != null ? earlier : holder;
    if (writer.equals(holder)) {
      soleWriter = holder;
      soleFrom = writesEnd;
    } else if (writer.leased && writer.folds) {
      nameSuccessor(writer, now);
    }
  }

  private @Nullable Session ifWriting(@Nullable Session session, long now) {
    return session != null && session.hasWritten && now - session.wroteAt < quietNanos
        ? session
        : null;
  }

  private void nameSuccessor(Session session, long now) {
    successor = session;
    successorUntil = now + 4 * quietNanos;
  }
}
