package io.asymkv.frontend.write;

import io.asymkv.StoreException;
import io.asymkv.engine.MetricsListener;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Request.Condition;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.Lease;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.host.Host;
import io.asymkv.host.Worker;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Commits one partition's writes, one record at a time.
 *
 * <p>Writes that arrive while a record is under way share the next. With one under way, their order
 * needs no further care, and the primary has only one outcome to remember for a retry. A record
 * that may have reached the log is sent again until its outcome is known, even if its callers have
 * given up: reads of its keys depend on it.
 *
 * <p>A caller who finds the link free makes the first try itself. Anything more is left to a thread
 * of the writer's own. All methods are thread-safe.
 */
public final class Writer {
  private final PartitionEndpoint peer;
  private final Host host;
  private final Lease lease;
  private final LocalState local;
  private final long timeoutNanos;
  private final RetryingConnection link;
  private final WriteQueue queue;
  private final Worker sender;
  private final LongAdder roundTrips = new LongAdder();

  /** Whether the link has been passed to the sender. */
  private final AtomicBoolean delegated = new AtomicBoolean();

  // These belong to whoever has the link.
  private volatile @Nullable WriteGroup underWay;
  private long sequence;

  public Writer(PartitionEndpoint peer, Lease lease, LocalState local, long timeoutNanos) {
    this.peer = peer;
    this.host = peer.host();
    this.lease = lease;
    this.local = local;
    this.timeoutNanos = timeoutNanos;
    this.link = new RetryingConnection(peer);
    this.queue = new WriteQueue(host, local);
    this.sender = new Worker(host);
  }

  public void start(Consumer<Throwable> onFailure) {
    sender.start("asymkv-write", this::send, onFailure);
  }

  public long roundTrips() {
    return roundTrips.sum();
  }

  /**
   * Returns once a draft is committed.
   *
   * @throws ConflictException if the condition does not hold
   */
  public void write(WriteSet draft, Condition condition) {
    await(new PendingWrite(draft, 0, condition, deadline(), null));
  }

  /** Queues a draft, and waits only for room. */
  public void writeAsync(WriteSet draft, PendingWrite.Listener listener) {
    if (queue.add(
        new PendingWrite(draft, 0, Condition.NONE, deadline(), listener), link::obstacle)) {
      delegate();
    }
  }

  /** Holds back all other writes, here and elsewhere, for a time or until this thread's next. */
  public void takeTurn(long nanos) {
    await(new PendingWrite(null, nanos, Condition.NONE, deadline(), null));
    sender.wake();
  }

  /** Ends this thread's turn, if it still has one. */
  public void endTurn() {
    if (queue.hasTurn()
        && queue.add(
            new PendingWrite(null, 0, Condition.NONE, deadline(), _ -> {}), link::obstacle)) {
      delegate();
    }
  }

  /** Waits for this front-end's writes to a hash, which other front-ends may see already. */
  public void awaitWrites(long hash) {
    long ticket = queue.ticketFor(hash);
    if (ticket != 0 && !queue.awaitResolved(ticket, deadline())) {
      queue.requireOpen();
      throw Deadline.giveUp("an earlier write has no outcome yet, because " + link.obstacle());
    }
  }

  private Deadline deadline() {
    return Deadline.after(host, timeoutNanos);
  }

  private void await(PendingWrite pending) {
    if (Thread.currentThread().isInterrupted()) {
      throw Deadline.giveUp("");
    }
    if (queue.add(pending, link::obstacle)) {
      lead();
    }
    while (!pending.settled) {
      if (!pending.deadline.parkFor(() -> pending.settled)) {
        queue.withdraw(pending, link.obstacle());
      }
    }
    if (pending.failure != null) {
      throw pending.failure;
    }
  }

  private void lead() {
    boolean linkFree = false;
    try {
      linkFree = tryNext() == null || (underWay == null && queue.releaseIfIdle());
    } finally {
      if (!linkFree) {
        delegate();
      }
    }
  }

  private void delegate() {
    delegated.set(true);
    sender.wake();
  }

  private long send() {
    if (delegated.getAndSet(false) || queue.reclaim()) {
      for (WriteGroup tried = tryNext(); tried != null; tried = tryNext()) {
        if (underWay != null) {
          queue.expire(tried, link.obstacle());
        } else if (tried.members.getLast().listener == null) {
          // The callers that were just woken get the chance to join the next record.
          host.giveWay();
        }
      }
    }
    return queue.turnRemainingNanos();
  }

  /**
   * Makes one try at the group under way or the next one, and returns that group. With none, it
   * gives the link up.
   */
  private @Nullable WriteGroup tryNext() {
    WriteGroup group = underWay;
    group = group != null ? group : queue.take(peer.modestBytes(), link.obstacle());
    if (group == null) {
      return null;
    }
    underWay = group;
    try {
      if (group.isTurn() ? tryTurn(group) : tryAppend(group)) {
        underWay = null;
      }
    } catch (StoreException e) {
      // The link is closed, or the store behind it is not ours any more.
      underWay = null;
      if (group.inDoubt) {
        local.loseTrack();
      }
      queue.finish(group, _ -> false, group.inDoubt ? PendingWrite.unknown(link.obstacle()) : e);
    }
    return group;
  }

  private boolean tryTurn(WriteGroup group) {
    PendingWrite turn = group.members.getFirst();
    boolean granted =
        lease.isExclusive()
            || (link.connect(turn.deadline)
                && link.send(new Request.Turn(turn.turnNanos), turn.deadline)
                    instanceof Reply.Done);
    queue.finish(group, _ -> !granted && turn.turnNanos > 0, null);
    return true;
  }

  /** Says whether the group is done with. */
  private boolean tryAppend(WriteGroup group) {
    Deadline deadline = nextDeadline(group);
    Reply reply = null;
    if (link.connect(deadline)) {
      Request.Append append = group.append;
      append =
          append == null
              ? group.toAppend(++sequence, lease.isExclusive())
              : append.asRetry(Math.max(group.checkedAt, local.ownEnd()));
      group.append = append;
      boolean firstTry = !group.inDoubt;
      group.inDoubt = true;
      roundTrips.increment();
      reply = link.send(append, deadline);
      if (reply instanceof Reply.Appended appended) {
        // Reads must find the writes before anyone hears that they are done.
        local.acceptOwn(appended, append.payload(), group.ops());
        MetricsListener probe = peer.probe();
        if (probe != null) {
          probe.committed(
              group.ops(), timeoutNanos - group.members.getFirst().deadline.remainingNanos());
        }
        queue.finish(group, _ -> false, null);
        return true;
      }
      group.inDoubt = !(firstTry && reply instanceof Reply.Busy busy && !busy.logged());
    }
    if (reply instanceof Reply.Failure failure) {
      refuse(group, failure);
      return true;
    }
    if (!group.inDoubt) {
      queue.finish(group, _ -> true, null);
    }
    return !group.inDoubt;
  }

  /** A refusal may be due to any member, so those who need not be its cause try again. */
  private void refuse(WriteGroup group, Reply.Failure failure) {
    boolean shared = group.members.size() > 1;
    switch (failure.cause()) {
      case CONFLICT -> {
        boolean several = group.members.stream().filter(PendingWrite::isConditional).count() > 1;
        group.members.forEach(member -> member.alone |= several && member.isConditional());
        queue.finish(group, member -> several || !member.isConditional(), failure.toException());
      }
      case NO_SPACE, TOO_LARGE -> {
        group.members.forEach(member -> member.alone = true);
        queue.finish(group, _ -> shared, failure.toException());
      }
      default -> queue.finish(group, _ -> false, failure.toException());
    }
  }

  private Deadline nextDeadline(WriteGroup group) {
    for (PendingWrite member : group.members) {
      if (!member.settled) {
        return member.deadline;
      }
    }
    return deadline();
  }

  /** Waits until the writes so far have their outcomes, or their deadlines have passed. */
  public void drain() {
    boolean interrupted = Thread.interrupted();
    queue.awaitResolved(queue.lastTicket(), deadline());
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Fails all writes, now and later. */
  public void close(StoreException cause) {
    queue.close(cause);
    link.close();
    sender.stop();
  }
}
