package io.asymkv.frontend.write;

import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import io.asymkv.host.Signal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One partition's writes, from their arrival until their outcome is known.
 *
 * <p>Each gets a ticket, and they leave in that order. Readers use the tickets to wait for the
 * writes that they might otherwise miss. A transaction that keeps losing queues up for a turn, and
 * while it has one, only its own write leaves. One thread at a time has the connection, and sends
 * for all. All methods are thread-safe.
 */
final class WriteQueue {
  /** The last write may overshoot this. Else small ones could keep a large one out for good. */
  private static final long MAX_BYTES = 16 << 20;

  private static final int STRIPES = 1 << 14;

  private final Host host;
  private final LocalState local;
  private final Mutex mutex = new Mutex();
  private final Deque<PendingWrite> queue = new ArrayDeque<>();
  private long bytes;

  /** The last ticket, once each caller of the group that ended last has come back with a write. */
  private volatile long expected;

  private boolean connectionInUse;
  private volatile @Nullable StoreException closedBy;

  /** The group that has been taken and not finished. */
  private @Nullable WriteGroup inFlight;

  /** The granted turn, while it lasts. */
  private volatile @Nullable PendingWrite turn;

  private long turnUntil;

  /** The last ticket that wrote any hash of each stripe. */
  private final AtomicLongArray lastTicketByStripe = new AtomicLongArray(STRIPES);

  /** The last ticket that dropped a table, which any read may depend on. */
  private volatile long lastDrop;

  private volatile long issued;
  private volatile long resolved;

  /** Threads that wait for room, or for a ticket to be resolved. */
  private final Set<Thread> waiters = new LinkedHashSet<>();

  WriteQueue(Host host, LocalState local) {
    this.host = host;
    this.local = local;
  }

  /**
   * Queues a write once there is room, and says whether its caller has got the connection with it.
   */
  boolean add(PendingWrite pending, Supplier<String> obstacle) {
    while (true) {
      Boolean hasConnection = mutex.<@Nullable Boolean>get(() -> tryAdd(pending));
      if (hasConnection != null) {
        return hasConnection;
      }
      if (!pending.deadline.park()) {
        mutex.run(() -> waiters.remove(pending.caller));
        throw Deadline.giveUp("too many writes are waiting, because " + obstacle.get());
      }
    }
  }

  private @Nullable Boolean tryAdd(PendingWrite pending) {
    requireOpen();
    PendingWrite own = turn;
    if (own != null && own.caller.equals(pending.caller)) {
      pending.ticket = own.ticket;
      pending.alone = true;
      queue.addFirst(pending);
      turn = null;
    } else if (bytes < MAX_BYTES) {
      pending.ticket = issued + 1;
      queue.addLast(pending);
      issued = pending.ticket;
    } else {
      waiters.add(pending.caller);
      return null;
    }
    bytes += pending.cost();
    if (pending.writeSet != null) {
      pending.writeSet.forEachHash(
          hash ->
              lastTicketByStripe.lazySet(
                  stripe(hash), Math.max(lastTicketByStripe.get(stripe(hash)), pending.ticket)));
      if (pending.writeSet.touchesEverything()) {
        lastDrop = Math.max(lastDrop, pending.ticket);
      }
    }
    boolean hasConnection = !connectionInUse;
    connectionInUse = true;
    return hasConnection;
  }

  /** Throws if the queue is closed. */
  void requireOpen() {
    StoreException cause = closedBy;
    if (cause != null) {
      throw cause instanceof StoreClosedException
          ? new StoreClosedException("The store is closed.")
          : new StoreException(String.valueOf(cause.getMessage()), cause);
    }
  }

  private static int stripe(long hash) {
    return (int) (hash >>> 40) & (STRIPES - 1);
  }

  /** Whether the calling thread has the turn. */
  boolean hasTurn() {
    PendingWrite own = turn;
    return own != null && own.caller.equals(Thread.currentThread());
  }

  /** The ticket that a read of a hash has to wait for, or 0. */
  long ticketFor(long hash) {
    if (resolved == issued) {
      return 0;
    }
    long ticket = Math.max(lastTicketByStripe.get(stripe(hash)), lastDrop);
    return ticket > resolved && !hasTurn() ? ticket : 0;
  }

  OpenWrites openWrites(long table) {
    long ticket = ticketFor(Hashes.ofTable(table));
    return ticket == 0 ? OpenWrites.NONE : mutex.get(() -> new OpenWrites(ticket, openKeys(table)));
  }

  private @Nullable List<byte[]> openKeys(long table) {
    List<PendingWrite> taken = inFlight == null ? List.of() : inFlight.members;
    if (taken.size() + queue.size() > OpenWrites.MOST_KEYS) {
      return null;
    }
    List<byte[]> keys = new ArrayList<>();
    for (Collection<PendingWrite> writes : List.of(taken, queue)) {
      for (PendingWrite pending : writes) {
        if (pending.writeSet == null || !pending.writeSet.addOnlyKey(table, keys)) {
          return null;
        }
      }
    }
    return keys;
  }

  boolean isEmpty() {
    return mutex.get(queue::isEmpty);
  }

  long lastTicket() {
    return issued;
  }

  /**
   * Waits, while it is open, for the outcomes up to a ticket, and says whether they have come.
   *
   * @param park waits for a condition, and says whether there is time left
   */
  boolean awaitResolved(long ticket, Predicate<BooleanSupplier> park) {
    Thread self = Thread.currentThread();
    while (true) {
      mutex.run(() -> waiters.add(self));
      if (resolved >= ticket
          || closedBy != null
          || !park.test(() -> resolved >= ticket)
          || resolved >= ticket) {
        mutex.run(() -> waiters.remove(self));
        return resolved >= ticket;
      }
    }
  }

  /**
   * Takes the writes for the next record, for whoever has the connection. If there are none, it
   * returns null and the connection is free again.
   */
  @Nullable WriteGroup take(int maxBytes, String obstacle) {
    return this.<@Nullable WriteGroup>updateAndWake(
        toWake -> {
          if (turn != null && host.nanoTime() - turnUntil > 0) {
            turn = null;
          }
          // Read before the checks, so that a record which comes in between is the primary's to
          // check.
          WriteGroup group = new WriteGroup(maxBytes, local.state().applied());
          long now = host.nanoTime();
          while (turn == null && !queue.isEmpty() && group.hasRoomFor(queue.getFirst())) {
            PendingWrite next = removeFirst();
            if (now - next.deadline.atNanos() >= 0) {
              next.settle(Deadline.giveUp(obstacle), toWake);
            } else if (next.isConditional() && conflicts(next.condition, group)) {
              next.settle(PendingWrite.CONFLICT, toWake);
            } else {
              next.taken = true;
              group.add(next);
            }
          }
          if (group.members.isEmpty()) {
            connectionInUse = false;
            noteResolved(toWake);
            return null;
          }
          inFlight = group;
          return group;
        });
  }

  private PendingWrite removeFirst() {
    bytes -= queue.getFirst().cost();
    return queue.removeFirst();
  }

  private boolean conflicts(Request.Condition condition, WriteGroup group) {
    long[] read = condition.read();
    return local.anyWrittenSince(read, read.length, condition.position()) || group.writesAny(read);
  }

  /** How many of the last group's callers have yet to come back with a write, if they all will. */
  long missingCallers() {
    return expected - issued;
  }

  /** Gives the connection up unless more writes are waiting, and says whether it did. */
  boolean releaseIfIdle() {
    return updateAndWake(
        toWake -> {
          connectionInUse = !queue.isEmpty();
          if (!connectionInUse) {
            // The writes that were waiting when the last group ended may have been withdrawn.
            noteResolved(toWake);
          }
          return !connectionInUse;
        });
  }

  /**
   * Takes the connection if writes are waiting with nobody to send them, as they do behind a turn.
   */
  boolean claimIfStranded() {
    return mutex.get(
        () -> {
          boolean stranded = !connectionInUse && !queue.isEmpty();
          connectionInUse |= stranded;
          return stranded;
        });
  }

  /** How long the writes behind a turn may have to wait. */
  long turnRemainingNanos() {
    return mutex.get(
        () -> {
          long left = turnUntil - host.nanoTime();
          // A turn that has run out is ended by the next write.
          boolean over = turn == null || (left < 0 && queue.isEmpty());
          return over ? Signal.FOREVER : Math.max(0, left) + 1;
        });
  }

  /**
   * Ends a group. The members that {@code again} picks go back to the head of the queue, and the
   * others get the outcome.
   */
  void finish(WriteGroup group, Predicate<PendingWrite> again, @Nullable StoreException outcome) {
    updateAndWake(
        toWake -> {
          inFlight = null;
          expected = issued + group.members.size();
          for (PendingWrite member : group.members.reversed()) {
            if (!member.done && again.test(member) && closedBy == null) {
              member.taken = false;
              queue.addFirst(member);
              bytes += member.cost();
            } else if (again.test(member)) {
              member.settle(closedBy, toWake);
            }
          }
          for (PendingWrite member : group.members) {
            if (member.taken) {
              member.settle(outcome, toWake);
            }
          }
          noteResolved(toWake);
          return true;
        });
  }

  /** Ends a group of one, whose caller has the turn from now on, unless it has given up. */
  void finishWithTurn(WriteGroup group, @Nullable StoreException outcome) {
    PendingWrite member = group.members.getFirst();
    updateAndWake(
        toWake -> {
          inFlight = null;
          if (!member.done) {
            // Readers that wait for a refused write need not wait for the turn that it has earned.
            member.ticket = queue.isEmpty() ? issued + 1 : member.ticket;
            issued = Math.max(issued, member.ticket);
            turn = member;
            turnUntil = host.nanoTime() + member.turnNanos;
          }
          member.settle(outcome, toWake);
          noteResolved(toWake);
          return true;
        });
  }

  /** No record is under way, so all before the head of the queue is resolved. */
  private void noteResolved(List<Thread> toWake) {
    PendingWrite held = turn;
    PendingWrite oldest = held != null ? held : queue.peekFirst();
    resolved = oldest == null ? issued : Math.max(resolved, oldest.ticket - 1);
    toWake.addAll(waiters);
    waiters.clear();
  }

  /** Fails the writes whose deadlines have passed while a group is in doubt. */
  void expire(WriteGroup inDoubt, String obstacle) {
    updateAndWake(
        toWake -> {
          for (PendingWrite member : inDoubt.members) {
            if (member.deadline.hasPassed()) {
              member.settle(PendingWrite.unknown(obstacle), toWake);
            }
          }
          while (!queue.isEmpty() && queue.getFirst().deadline.hasPassed()) {
            removeFirst().settle(Deadline.giveUp(obstacle), toWake);
          }
          return true;
        });
  }

  /** Ends the wait of a caller who gives up. */
  void withdraw(PendingWrite pending, String obstacle) {
    updateAndWake(
        toWake -> {
          if (!pending.done && !pending.taken && queue.remove(pending)) {
            bytes -= pending.cost();
          }
          boolean inDoubt = pending.taken && pending.writeSet != null;
          pending.settle(
              inDoubt ? PendingWrite.unknown(obstacle) : Deadline.giveUp(obstacle), toWake);
          return true;
        });
  }

  /** Refuses new writes, and fails those that have not been sent. */
  void close(StoreException cause) {
    updateAndWake(
        toWake -> {
          closedBy = closedBy != null ? closedBy : cause;
          turn = null;
          while (!queue.isEmpty()) {
            removeFirst().settle(cause, toWake);
          }
          if (inFlight != null) {
            inFlight.members.forEach(
                m -> m.settle(PendingWrite.unknown("the store was closed"), toWake));
          }
          toWake.addAll(waiters);
          return true;
        });
  }

  /** Runs a change under the lock, and then wakes the threads that it has named. */
  private <T extends @Nullable Object> T updateAndWake(Function<List<Thread>, T> change) {
    List<Thread> toWake = new ArrayList<>();
    T result = mutex.get(() -> change.apply(toWake));
    Thread self = Thread.currentThread();
    for (Thread thread : toWake) {
      if (!thread.equals(self)) {
        LockSupport.unpark(thread);
      }
    }
    return result;
  }
}
