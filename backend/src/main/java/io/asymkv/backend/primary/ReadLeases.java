package io.asymkv.backend.primary;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.backend.pool.CommitTracker;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.fabric.Reply.Notice;
import io.asymkv.fabric.Reply.ReadLeaseGrant;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Request.RenewReadLease;
import io.asymkv.format.LogRecord;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The front-ends that answer reads from their caches, and that commits therefore wait for.
 *
 * <ul>
 *   <li>A record gets its notices before it is appended. It is committed only once each holder has
 *       confirmed its notice, has given its lease up, or has let that run out.
 *   <li>A lease runs here from the making of a grant, and at the front-end from the request's
 *       sending. So it always ends there first. It never outlasts the primary's own.
 *   <li>A grant has all the open notices, so none depends on an earlier one's arrival.
 *   <li>A holder gets no notice of its own records. It waits for their outcomes itself.
 * </ul>
 *
 * The primary guards all but {@link #held}.
 */
final class ReadLeases implements CommitTracker.Participant {
  private static final long LEASE_NANOS = MILLISECONDS.toNanos(100);
  private static final int MAX_HOLDERS = 16;

  /** A holder looks through a notice on each read. One for more than this stands for everything. */
  private static final int MAX_NOTICE_HASHES = 256;

  private static final long[] EVERYTHING = new long[0];

  private final Pool pool;
  private final Appender appender;
  private final ReadService reads;
  private final Replication replication;
  private final PrimaryCounters counters;
  private final long leaseNanos;
  private final List<ReadLeaseHolder> holders = new ArrayList<>();
  private volatile long held = Long.MAX_VALUE;
  private boolean resigning;

  ReadLeases(
      Pool pool,
      Appender appender,
      ReadService reads,
      Replication replication,
      PrimaryCounters counters,
      long sessionLeaseNanos) {
    this.pool = pool;
    this.appender = appender;
    this.reads = reads;
    this.replication = replication;
    this.counters = counters;
    this.leaseNanos = Math.min(LEASE_NANOS, sessionLeaseNanos / 2);
  }

  @Override
  public long held(LogKind log) {
    return log == LogKind.OP ? held : Long.MAX_VALUE;
  }

  int count() {
    return holders.size();
  }

  /** Gives notice of the record that is about to be appended, and says whether anyone gets one. */
  boolean giveNotice(Session writer, Request.Append append) {
    long position = pool.reader(LogKind.OP).tail();
    Notice notice = null;
    for (ReadLeaseHolder holder : holders) {
      if (!holder.session.equals(writer) && holder.covers(append.written())) {
        if (notice == null) {
          long[] written =
              append.written().length > MAX_NOTICE_HASHES ? EVERYTHING : append.written();
          notice = new Notice(position + LogRecord.footprint(append.payload().length), written);
          held = Math.min(held, position);
        }
        holder.add(position, notice);
      }
    }
    return notice != null;
  }

  QueuedRequest renew(Session session, RenewReadLease request, long arrival) {
    if (request.sequence() <= session.readLeaseSequence || session.hasExclusive()) {
      return round -> ReadLeaseGrant.REFUSED;
    }
    session.readLeaseSequence = request.sequence();
    long[] subjects = request.everything() ? null : request.subjects().clone();
    if (subjects != null) {
      Arrays.sort(subjects);
    }
    ReadLeaseHolder known = session.readLease;
    if (known != null) {
      charge(known, known.confirm(arrival), arrival);
      if (!request.holding() || !known.hasSubjects(subjects)) {
        release(session);
      }
    }
    boolean names =
        subjects == null || (subjects.length > 0 && subjects.length <= RenewReadLease.MAX_SUBJECTS);
    if (session.readLease == null
        && names
        && holders.size() < MAX_HOLDERS
        && mayHold(session, arrival)) {
      add(session, false, subjects).until = arrival;
    }
    return round -> {
      ReadLeaseHolder holder = session.readLease;
      // A holder that is refused stays one until it has heard so, or its lease is over.
      if (holder == null
          || session.readLeaseSequence != request.sequence()
          || !mayHold(session, round.now)) {
        return ReadLeaseGrant.REFUSED;
      }
      boolean due = holder.until - round.now < leaseNanos * 5 / 6;
      return due || holder.hasUntold()
          ? grant(holder, request.progress(), arrival, round.now)
          : null;
    };
  }

  private boolean mayHold(Session session, long now) {
    return !resigning && !session.left && !session.delays.isPaused(now);
  }

  private ReadLeaseHolder add(Session session, boolean exclusive, long @Nullable [] subjects) {
    ReadLeaseHolder holder =
        new ReadLeaseHolder(session, exclusive, subjects, appender.writesEnd());
    session.readLease = holder;
    holders.add(holder);
    return holder;
  }

  private ReadLeaseGrant grant(
      ReadLeaseHolder holder, Request.Progress progress, long arrival, long now) {
    holder.until = now + leaseNanos;
    holder.closeCommitted(pool.commits().opLog().position());
    // A holder that asks nothing else hears of folds only here, and its overlay shrinks with them.
    boolean behind =
        progress.applied() < holder.from()
            || (progress.wantsFolds() && progress.replayed() < pool.shownState().replayed());
    return new ReadLeaseGrant(
        appender.epoch(),
        Math.max(1, now - arrival + Math.min(leaseNanos, replication.leaseRemainingNanos())),
        holder.from(),
        holder.tell(),
        behind ? reads.recent(progress) : null);
  }

  /** Gives a session a read lease on everything that lasts until it is released, if it has none. */
  ReadLeaseHolder grantExclusive(Session session) {
    ReadLeaseHolder known = session.readLease;
    return known != null ? known : add(session, true, null);
  }

  /** Ends a session's read lease, on which it no longer relies. */
  void release(Session session) {
    holders.remove(session.readLease);
    session.readLease = null;
  }

  private void charge(ReadLeaseHolder holder, long delayNanos, long now) {
    counters.noteReadLeaseWait(
        delayNanos, holder.session.delays.charge(delayNanos, now, leaseNanos));
  }

  /** Ends the leases that have run out, and says whether more can be committed than before. */
  boolean review(long now) {
    long committed = pool.commits().opLog().position();
    long durable = pool.reader(LogKind.OP).durable();
    long next = Long.MAX_VALUE;
    for (int i = holders.size() - 1; i >= 0; i--) {
      ReadLeaseHolder holder = holders.get(i);
      if (!holder.exclusive && now - holder.until > 0) {
        charge(holder, holder.endDelay(now), now);
        release(holder.session);
      } else {
        holder.closeCommitted(committed);
        next = Math.min(next, holder.held(durable, now));
      }
    }
    boolean risen = next > held;
    held = next;
    return risen;
  }

  /** Grants no more. */
  void resign() {
    resigning = true;
  }
}
