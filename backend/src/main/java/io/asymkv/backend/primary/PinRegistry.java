package io.asymkv.backend.primary;

import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.primary.QueuedRequest.Round;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.Reply.Failure;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.VersionRange;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The versions that snapshots read. The primary only keeps the list: it is the fold loop that
 * spares their blocks.
 *
 * <ul>
 *   <li>A pin ends with its session's lease, and with this primary's epoch.
 *   <li>A fold record that frees a version's blocks has asked for the list under its fencing token.
 *       No pin is granted from then until it is replayed or can no longer come, so it misses none.
 *   <li>No pin is granted unless the unfolded writes would fit even if they freed nothing.
 * </ul>
 *
 * The primary guards it.
 */
final class PinRegistry {
  private static final int MAX_PER_SESSION = 1024;
  private static final Failure LOST = new Failure(Cause.POSITION_LOST, "The pin is not held.");

  private final Pool pool;
  private final Appender appender;
  private final Leases leases;
  private final WriterLock lock;
  private final ReadService reads;

  /** The last fencing token that was given a binding list. */
  private long boundToken;

  PinRegistry(Pool pool, Appender appender, Leases leases, WriterLock lock, ReadService reads) {
    this.pool = pool;
    this.appender = appender;
    this.leases = leases;
    this.lock = lock;
    this.reads = reads;
  }

  QueuedRequest pin(Session session, Request.Pin request) {
    return round -> {
      if (!session.pins.containsKey(request.id())) {
        if (request.id() <= session.lastUnpinned) {
          return LOST;
        }
        if (session.pins.size() >= MAX_PER_SESSION) {
          return new Failure(
              Cause.TOO_LARGE,
              "A connection has at most " + MAX_PER_SESSION + " open snapshots. Close some.");
        }
        String obstacle = obstacle(session, round);
        if (obstacle != null) {
          return round.waitFor(obstacle);
        }
        long replayed = pool.shownState().replayed();
        session.pins.put(
            request.id(), new VersionRange(request.subject(), replayed, Long.MAX_VALUE));
        leases.notePin(session);
      }
      return reads.read(new Request.Read(new long[0], request.progress()));
    };
  }

  private @Nullable String obstacle(Session session, Round round) {
    if (!session.leased) {
      return "this front-end has no lease yet";
    }
    if (lock.admits(boundToken) || !appender.isReplayed()) {
      return "a fold has yet to be committed";
    }
    if (!SpacePolicy.admitsPin(pool)) {
      round.writesBlocked = "earlier writes have yet to be folded, to make room for a snapshot";
      return round.writesBlocked;
    }
    return null;
  }

  QueuedRequest narrow(Session session, Request.NarrowPin request) {
    return round -> {
      VersionRange held = session.pins.get(request.id());
      long position = request.position();
      if (held == null || position < held.from() || position > held.to()) {
        return LOST;
      }
      session.pins.put(request.id(), new VersionRange(held.subject(), position, position));
      return new Reply.Done();
    };
  }

  void unpin(Session session, long id) {
    session.pins.remove(id);
    session.lastUnpinned = Math.max(session.lastUnpinned, id);
  }

  QueuedRequest list(Request.ListPins request) {
    return round -> {
      if (!lock.admits(request.token())) {
        return FoldAdmission.FENCED;
      }
      boundToken = request.binding() ? request.token() : boundToken;
      List<VersionRange> pins =
          leases.leased().stream().flatMap(s -> s.pins.values().stream()).distinct().toList();
      return new Reply.Pinned(pins, !pins.isEmpty() && !SpacePolicy.admitsReaping(pool));
    };
  }
}
