package io.asymkv.frontend.fold;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.CheckReport;
import io.asymkv.DamageException;
import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.UnavailableException;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.Lease;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.read.Fetcher;
import io.asymkv.frontend.read.NewestHeader;
import io.asymkv.frontend.read.StaleViewException;
import io.asymkv.frontend.table.Kinds;
import io.asymkv.frontend.table.StoredTable;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The thread that holds the writer lock when it is this front-end's to hold, and decides when to
 * fold: by the number, size or age of the writes that wait.
 */
public final class FoldLoop implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(FoldLoop.class.getName());

  private static final long DUE_NANOS = MILLISECONDS.toNanos(250);

  /** A pause in the writes is a good time to fold, and may be a writer that waits for room. */
  private static final long LULL_NANOS = MILLISECONDS.toNanos(25);

  /** How often the fold loop asks what others have written, while they may. */
  private static final long FOLLOW_NANOS = MILLISECONDS.toNanos(20);

  private static final long REAPING_PAUSE_NANOS = MILLISECONDS.toNanos(1);
  private static final long IDLE_NANOS = MILLISECONDS.toNanos(250);
  private static final long CALL_NANOS = SECONDS.toNanos(30);

  /** What a tenure works with. */
  record Parts(
      PartitionEndpoint peer,
      LocalState local,
      NewestHeader newestHeader,
      RetryingConnection link,
      Fetcher fetcher,
      LongAdder calls) {
    Deadline deadline() {
      return Deadline.after(peer.host(), CALL_NANOS);
    }

    Reply call(Request request) {
      calls.increment();
      return link.call(request, deadline());
    }
  }

  private record Inspection(CompletableFuture<CheckReport> report, Deadline deadline) {}

  private final Host host;
  private final Lease lease;
  private final LocalState local;
  private final Parts parts;
  private final Worker worker;
  private final FoldPacing pacing;
  private final LongAdder folds = new LongAdder();
  private final Queue<Inspection> inspections = new ConcurrentLinkedQueue<>();

  /** The backlog at which a writer wakes the thread. */
  private volatile int wakeAtOps = Integer.MAX_VALUE;

  private volatile boolean closed;

  // These belong to the thread.
  private @Nullable LockHolder holder;
  private long standingActedOn;
  private boolean backlogSeen;
  private long backlogSince;
  private long writesSeen;
  private long lullSince;
  private String lastComplaint = "";

  public FoldLoop(
      PartitionEndpoint peer, Lease lease, LocalState local, NewestHeader newestHeader) {
    this.host = peer.host();
    this.lease = lease;
    this.local = local;
    RetryingConnection link = new RetryingConnection(peer);
    Fetcher fetcher = new Fetcher(host, List.of(link), lease, local);
    this.parts = new Parts(peer, local, newestHeader, link, fetcher, new LongAdder());
    this.worker = new Worker(host);
    this.pacing = new FoldPacing(local, worker::wake);
  }

  public void start(Consumer<Throwable> onFailure) {
    local.onWrites(this::wakeIfDue);
    worker.start("asymkv-fold", this::step, onFailure);
  }

  public FoldPacing pacing() {
    return pacing;
  }

  public long folds() {
    return folds.sum();
  }

  public long roundTrips() {
    return parts.calls().sum() + parts.fetcher().roundTrips();
  }

  /** Only a front-end that knows every kind of table in the partition may fold. */
  public boolean isAble() {
    LocalState.State state = local.state();
    return Stream.concat(
            state.catalog().all().stream(),
            state.view().tables().values().stream().map(StoredTable::info))
        .allMatch(table -> Kinds.isKnown(table.kind()));
  }

  /** Has the thread look at the lease's standing. */
  public void wake() {
    worker.wake();
  }

  private void wakeIfDue() {
    LocalState.State state = local.state();
    int threshold = wakeAtOps;
    if (threshold != Integer.MAX_VALUE && (state.backlog() >= threshold || isBulky(state))) {
      wakeAtOps = Integer.MAX_VALUE;
      worker.wake();
    }
  }

  private boolean isBulky(LocalState.State state) {
    return state.backlogBytes() >= 2L * parts.peer().modestBytes();
  }

  /** Takes the lock by the deadline, folds what is committed, and verifies the pool. */
  public CompletableFuture<CheckReport> check(Deadline deadline) {
    Inspection inspection = new Inspection(new CompletableFuture<>(), deadline);
    inspections.add(inspection);
    worker.wake();
    if (closed) {
      failInspections(new StoreClosedException("The store is closed."));
    }
    return inspection.report();
  }

  private long step() {
    wakeAtOps = Integer.MAX_VALUE;
    try {
      Inspection inspection = inspections.peek();
      if (inspection != null && inspection.deadline().hasPassed()) {
        inspections.remove().report().completeExceptionally(whyNoCheck());
        return 0;
      }
      followDuty(inspection != null);
      if (holder == null) {
        return inspection != null ? FOLLOW_NANOS : Signal.FOREVER;
      }
      if (inspection == null) {
        return foldIfDue(holder);
      }
      inspection.report().complete(inspect(holder));
      inspections.remove();
      return 0;
    } catch (UnavailableException | StoreClosedException | StaleViewException e) {
      holder = null;
      return FOLLOW_NANOS;
    } catch (RuntimeException e) {
      // Damage, a full disk, or a fault in an index. The writes are safe in the op log meanwhile.
      holder = null;
      complain(e);
      return IDLE_NANOS;
    }
  }

  private StoreException whyNoCheck() {
    return new UnavailableException(
        isAble()
            ? "The check did not get the writer lock in time: " + parts.link().obstacle() + "."
            : "The store has a kind of table that is not on the class path, and cannot be checked.");
  }

  private void complain(RuntimeException cause) {
    if (!cause.toString().equals(lastComplaint)) {
      lastComplaint = cause.toString();
      LOG.log(System.Logger.Level.WARNING, "Writes cannot be folded into the indexes.", cause);
    }
    failInspections(cause);
  }

  private void followDuty(boolean demand) {
    Reply.LeaseGrant grant = lease.term().grant();
    boolean fresh = grant.serial() != standingActedOn;
    Reply.LockDuty duty = grant.duty();
    if (duty == Reply.LockDuty.YIELD && !(demand && holder != null)) {
      holder = null;
      if (fresh) {
        parts.call(new Request.Unlock());
      }
    } else if (fresh && duty != Reply.LockDuty.KEEP && duty != Reply.LockDuty.YIELD) {
      holder = null;
    }
    boolean wanted =
        demand || duty == Reply.LockDuty.KEEP || (duty == Reply.LockDuty.TAKE && fresh);
    if (holder == null && wanted && isAble()) {
      if (parts.call(new Request.Lock(demand)) instanceof Reply.Locked locked) {
        holder = new LockHolder(parts, locked);
      }
    }
    standingActedOn = grant.serial();
  }

  private long foldIfDue(LockHolder held) {
    Lease.Held term = lease.term();
    boolean alone =
        term.isExclusiveAt(host.nanoTime())
            && local.state().applied() >= Math.max(term.grant().exclusiveFrom(), local.ownEnd());
    if (!alone && local.state().backlog() < pacing.dueOps()) {
      held.catchUp();
    }
    if (!isAble()) {
      return IDLE_NANOS;
    }
    LocalState.State state = local.state();
    long now = host.nanoTime();
    boolean backlog = state.writesEnd() > state.view().folded();
    backlogSince = backlog && backlogSeen ? backlogSince : now;
    backlogSeen = backlog;
    boolean heavy = state.backlog() >= pacing.dueOps() || isBulky(state);
    lullSince = state.writesEnd() == writesSeen ? lullSince : now;
    writesSeen = state.writesEnd();
    long untilOld =
        backlog
            ? Math.min(backlogSince - now + DUE_NANOS, lullSince - now + LULL_NANOS)
            : IDLE_NANOS;
    if (heavy || untilOld <= 0 || held.hasReaping()) {
      fold(held);
      backlogSeen = false;
      return backlog ? 0 : REAPING_PAUSE_NANOS;
    }
    wakeAtOps = backlog ? pacing.dueOps() : 1;
    wakeIfDue();
    return alone ? untilOld : Math.min(untilOld, FOLLOW_NANOS);
  }

  private void fold(LockHolder held) {
    if (held.fold(pacing.mostOps())) {
      folds.increment();
      pacing.onFold();
      lastComplaint = "";
    }
  }

  private CheckReport inspect(LockHolder held) {
    held.catchUp();
    long target = local.state().writesEnd();
    try {
      while (local.state().view().folded() < target) {
        fold(held);
      }
    } catch (DamageException e) {
      // The check will meet the same block, and any others.
      holder = null;
    }
    return held.check();
  }

  private void failInspections(RuntimeException cause) {
    for (Inspection next = inspections.poll(); next != null; next = inspections.poll()) {
      next.report().completeExceptionally(cause);
    }
  }

  /** Abandons the fold under way. The next holder of the lock folds what is left. */
  @Override
  public void close() {
    closed = true;
    worker.askToStop();
    parts.link().close();
    worker.stop();
    failInspections(new StoreClosedException("The store is closed."));
  }
}
