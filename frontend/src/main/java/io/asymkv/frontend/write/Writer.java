package io.asymkv.frontend.write;

import io.asymkv.ConflictException;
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
import io.asymkv.host.IdleStrategy;
import io.asymkv.host.Worker;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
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
 * <p>A caller who finds the connection free makes the first try itself. Anything more is left to a
 * thread of the writer's own. All methods are thread-safe.
 */
public final class Writer {
  private final PartitionEndpoint endpoint;
  private final Host host;
  private final Lease lease;
  private final LocalState local;
  private final long timeoutNanos;
  private final RetryingConnection connection;
  private final WriteQueue queue;
  private final Worker sender;
  private final LongAdder roundTrips = new LongAdder();

  /** Whether the connection has been passed to the sender. */
  private final AtomicBoolean handedToSender = new AtomicBoolean();

  // These belong to whoever has the connection.
  private volatile @Nullable WriteGroup inFlight;
  private long sequence;
  private volatile boolean commitsQuickly;

  public Writer(PartitionEndpoint endpoint, Lease lease, LocalState local, long timeoutNanos) {
    this.endpoint = endpoint;
    this.host = endpoint.host();
    this.lease = lease;
    this.local = local;
    this.timeoutNanos = timeoutNanos;
    this.connection = new RetryingConnection(endpoint);
    this.queue = new WriteQueue(host, local);
    this.sender = new Worker(host);
  }

  public void start(Consumer<Throwable> onFailure) {
    sender.start("asymkv-write", this::send, onFailure);
  }

  public long roundTrips() {
    return roundTrips.sum();
  }

  /** Returns once a write set is committed. */
  public void write(WriteSet writeSet) {
    write(writeSet, Condition.NONE, 0);
  }

  /**
   * The same, on a condition.
   *
   * @param turnNanos the turn that the thread would like if it loses to another front-end, or 0. If
   *     it {@linkplain #hasTurn gets one}, the local state has what it missed.
   * @throws ConflictException if the condition does not hold
   */
  public void write(WriteSet writeSet, Condition condition, long turnNanos) {
    await(new PendingWrite(writeSet, turnNanos, condition, deadline(), null));
  }

  /** Queues a write set, and waits only for room. */
  public void writeAsync(WriteSet writeSet, PendingWrite.Listener listener) {
    if (queue.add(
        new PendingWrite(writeSet, 0, Condition.NONE, deadline(), listener),
        connection::obstacle)) {
      handToSender();
    }
  }

  /** Holds back all other writes, here and elsewhere, for a time or until this thread's next. */
  public void takeTurn(long nanos) {
    await(new PendingWrite(null, nanos, Condition.NONE, deadline(), null));
  }

  /** What last kept a write from its outcome. */
  public String obstacle() {
    return connection.obstacle();
  }

  /** Whether the calling thread has a turn. */
  public boolean hasTurn() {
    return queue.hasTurn();
  }

  /** Whether any write is waiting to be sent. */
  public boolean hasQueuedWrites() {
    return !queue.isEmpty();
  }

  /** Whether a write of this front-end's to a hash may have no outcome yet. */
  public boolean isWriting(long hash) {
    return queue.ticketFor(hash) != 0;
  }

  /** Ends this thread's turn, if it still has one. */
  public void endTurn() {
    if (queue.hasTurn()
        && queue.add(
            new PendingWrite(null, 0, Condition.NONE, deadline(), _ -> {}), connection::obstacle)) {
      handToSender();
    }
  }

  /** Waits for this front-end's writes to a hash, which other front-ends may see already. */
  public void awaitWrites(long hash) {
    awaitTicket(queue.ticketFor(hash));
  }

  /** The writes to a table that have no outcome yet. */
  public OpenWrites openWrites(long table) {
    return queue.openWrites(table);
  }

  /** Waits for their outcomes. */
  public void awaitWrites(OpenWrites open) {
    awaitTicket(open.ticket());
  }

  private void awaitTicket(long ticket) {
    if (ticket != 0 && !awaitResolved(ticket)) {
      queue.requireOpen();
      throw Deadline.giveUp(
          "an earlier write has no outcome yet, because " + connection.obstacle());
    }
  }

  /** Parks a thread that waits for a commit, and says whether it may go on waiting after that. */
  public boolean parkForCommit(Deadline deadline, BooleanSupplier done) {
    return commitsQuickly ? deadline.parkFor(done) : deadline.park();
  }

  private boolean awaitResolved(long ticket) {
    Deadline deadline = deadline();
    return queue.awaitResolved(ticket, resolved -> parkForCommit(deadline, resolved));
  }

  private Deadline deadline() {
    return Deadline.after(host, timeoutNanos);
  }

  private void await(PendingWrite pending) {
    if (Thread.currentThread().isInterrupted()) {
      throw Deadline.giveUp("");
    }
    if (queue.add(pending, connection::obstacle)) {
      sendOnCallingThread();
    }
    while (!pending.done) {
      if (!parkForCommit(pending.deadline, () -> pending.done)) {
        queue.withdraw(pending, connection.obstacle());
      }
    }
    if (pending.failure != null) {
      throw pending.failure;
    }
  }

  private void sendOnCallingThread() {
    boolean released = false;
    try {
      if (trySendNext() != null) {
        released = inFlight == null && queue.releaseIfIdle();
      } else {
        // The write is behind a turn, whose end the sender has to watch for.
        released = true;
        sender.wake();
      }
    } finally {
      if (!released) {
        handToSender();
      }
    }
  }

  private void handToSender() {
    handedToSender.set(true);
    sender.wake();
  }

  private long send() {
    if (handedToSender.getAndSet(false) || queue.claimIfStranded()) {
      for (WriteGroup tried = trySendNext(); tried != null; tried = trySendNext()) {
        if (inFlight != null) {
          queue.expire(tried, connection.obstacle());
        } else if (tried.members.getLast().listener == null) {
          IdleStrategy.awaitCallers(host, queue::missingCallers);
        }
      }
    }
    return queue.turnRemainingNanos();
  }

  /**
   * Makes one try at the group under way or the next one, and returns that group. With none, it
   * gives the connection up.
   */
  private @Nullable WriteGroup trySendNext() {
    WriteGroup group = inFlight;
    group = group != null ? group : queue.take(endpoint.maxGroupBytes(), connection.obstacle());
    if (group == null) {
      return null;
    }
    inFlight = group;
    try {
      if (group.isTurn() ? tryTurn(group) : tryAppend(group)) {
        inFlight = null;
      }
    } catch (StoreException e) {
      // The connection is closed, or the store behind it is not ours any more.
      inFlight = null;
      if (group.inDoubt) {
        local.markOwnWritesUnknown();
      }
      queue.finish(
          group, _ -> false, group.inDoubt ? PendingWrite.unknown(connection.obstacle()) : e);
    }
    return group;
  }

  private boolean tryTurn(WriteGroup group) {
    PendingWrite turn = group.members.getFirst();
    boolean granted =
        lease.isSoleWriter()
            || (connection.connect(turn.deadline)
                && connection.send(new Request.Turn(turn.turnNanos), turn.deadline)
                    instanceof Reply.Done);
    if (granted && turn.turnNanos > 0) {
      queue.finishWithTurn(group, null);
    } else {
      queue.finish(group, _ -> turn.turnNanos > 0, null);
    }
    return true;
  }

  /** Says whether the group is done with. */
  private boolean tryAppend(WriteGroup group) {
    Deadline deadline = nextDeadline(group);
    Reply reply = null;
    if (connection.connect(deadline)) {
      Request.Append append = group.append;
      append =
          append == null
              ? group.toAppend(
                  ++sequence, endpoint.isEmbedded() && lease.isSoleWriter(), local.progress(true))
              : append.asRetry(Math.max(group.checkedAt, local.ownEnd()));
      group.append = append;
      boolean firstTry = !group.inDoubt;
      group.inDoubt = true;
      roundTrips.increment();
      long sentAt = host.nanoTime();
      reply = connection.send(append, deadline);
      commitsQuickly = host.nanoTime() - sentAt < IdleStrategy.QUICK_COMMIT_NANOS;
      if (reply instanceof Reply.Appended appended) {
        // Reads must find the writes before anyone hears that they are done.
        local.acceptOwn(appended, append.payload(), group.ops());
        MetricsListener metrics = endpoint.metrics();
        if (metrics != null) {
          metrics.committed(
              group.ops(), timeoutNanos - group.members.getFirst().deadline.remainingNanos());
        }
        queue.finish(group, _ -> false, null);
        return true;
      }
      if (reply instanceof Reply.Lost lost) {
        local.accept(lost.missed());
        queue.finishWithTurn(group, PendingWrite.CONFLICT);
        return true;
      }
      group.inDoubt = !(firstTry && reply instanceof Reply.Busy busy && !busy.logged());
    }
    if (reply instanceof Reply.Failure failure) {
      handleRefusal(group, failure);
      return true;
    }
    if (!group.inDoubt) {
      queue.finish(group, _ -> true, null);
    }
    return !group.inDoubt;
  }

  /** A refusal may be due to any member, so those who need not be its cause try again. */
  private void handleRefusal(WriteGroup group, Reply.Failure failure) {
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
      if (!member.done) {
        return member.deadline;
      }
    }
    return deadline();
  }

  /** Waits until the writes so far have their outcomes, or their deadlines have passed. */
  public void drain() {
    boolean interrupted = Thread.interrupted();
    awaitResolved(queue.lastTicket());
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Fails all writes, now and later. */
  public void close(StoreException cause) {
    queue.close(cause);
    connection.close();
    sender.stop();
  }
}
