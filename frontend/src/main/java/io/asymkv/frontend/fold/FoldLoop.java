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
  private static final long QUIET_NANOS = MILLISECONDS.toNanos(25);

  /** Once this many wait, a shorter pause will do. */
  private static final int MANY_OPS = 1024;

  private static final long SHORT_QUIET_NANOS = MILLISECONDS.toNanos(5);

  /** How often the fold loop asks what others have written, while they may. */
  private static final long FOLLOW_NANOS = MILLISECONDS.toNanos(20);

  private static final long REAPING_PAUSE_NANOS = MILLISECONDS.toNanos(1);
  private static final long IDLE_NANOS = MILLISECONDS.toNanos(250);
  private static final long CALL_NANOS = SECONDS.toNanos(30);

  /** What a lock holder works with. */
  record Context(
      PartitionEndpoint endpoint,
      LocalState local,
      NewestHeader newestHeader,
      RetryingConnection connection,
      Fetcher fetcher,
      LongAdder calls) {
    Deadline deadline() {
      return Deadline.after(endpoint.host(), CALL_NANOS);
    }

    Reply call(Request request) {
      calls.increment();
      return connection.call(request, deadline());
    }
  }

  private record CheckRequest(CompletableFuture<CheckReport> report, Deadline deadline) {}

  private final Host host;
  private final Lease lease;
  private final LocalState local;
  private final Context context;
  private final Worker worker;
  private final FoldPacing pacing;
  private final LongAdder folds = new LongAdder();
  private final Queue<CheckRequest> checkRequests = new ConcurrentLinkedQueue<>();

  /** The backlog at which a writer wakes the thread. */
  private volatile int wakeAtOps = Integer.MAX_VALUE;

  private volatile boolean closed;

  // These belong to the thread.
  private @Nullable FoldRunner holder;
  private long grantActedOn;
  private boolean backlogSeen;
  private long backlogSince;
  private long writesSeen;
  private long quietSince;
  private String lastWarning = "";

  public FoldLoop(
      PartitionEndpoint endpoint, Lease lease, LocalState local, NewestHeader newestHeader) {
    this.host = endpoint.host();
    this.lease = lease;
    this.local = local;
    RetryingConnection connection = new RetryingConnection(endpoint);
    Fetcher fetcher = new Fetcher(host, List.of(connection), lease, local);
    this.context = new Context(endpoint, local, newestHeader, connection, fetcher, new LongAdder());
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
    return context.calls().sum() + context.fetcher().roundTrips();
  }

  /** Only a front-end that knows every kind of table in the partition may fold. */
  public boolean canFold() {
    LocalState.State state = local.state();
    return Stream.concat(
            state.catalog().all().stream(),
            state.view().tables().values().stream().map(StoredTable::info))
        .allMatch(table -> Kinds.isKnown(table.kind()));
  }

  /** Has the thread look at the newest lease grant. */
  public void wake() {
    worker.wake();
  }

  private void wakeIfDue() {
    LocalState.State state = local.state();
    int threshold = wakeAtOps;
    if (threshold != Integer.MAX_VALUE && (state.backlog() >= threshold || isLarge(state))) {
      wakeAtOps = Integer.MAX_VALUE;
      worker.wake();
    }
  }

  private boolean isLarge(LocalState.State state) {
    return state.backlogBytes() >= 2L * context.endpoint().maxGroupBytes();
  }

  /** Takes the lock by the deadline, folds what is committed, and verifies the pool. */
  public CompletableFuture<CheckReport> check(Deadline deadline) {
    CheckRequest request = new CheckRequest(new CompletableFuture<>(), deadline);
    checkRequests.add(request);
    worker.wake();
    if (closed) {
      failChecks(new StoreClosedException("The store is closed."));
    }
    return request.report();
  }

  private long step() {
    wakeAtOps = Integer.MAX_VALUE;
    try {
      CheckRequest request = checkRequests.peek();
      if (request != null && request.deadline().hasPassed()) {
        checkRequests.remove().report().completeExceptionally(whyNoCheck());
        return 0;
      }
      acquireOrReleaseLock(request != null);
      if (holder == null) {
        return request != null ? FOLLOW_NANOS : Signal.FOREVER;
      }
      if (request == null) {
        return foldIfDue(holder);
      }
      request.report().complete(runCheck(holder));
      checkRequests.remove();
      return 0;
    } catch (UnavailableException | StoreClosedException | StaleViewException e) {
      holder = null;
      return FOLLOW_NANOS;
    } catch (RuntimeException e) {
      // Damage, a full disk, or a fault in an index. The writes are safe in the op log meanwhile.
      holder = null;
      warn(e);
      return IDLE_NANOS;
    }
  }

  private StoreException whyNoCheck() {
    return new UnavailableException(
        canFold()
            ? "The check did not get the writer lock in time: "
                + context.connection().obstacle()
                + "."
            : "The store has a kind of table that is not on the class path, and cannot be checked.");
  }

  private void warn(RuntimeException cause) {
    if (!cause.toString().equals(lastWarning)) {
      lastWarning = cause.toString();
      LOG.log(System.Logger.Level.WARNING, "Writes cannot be folded into the indexes.", cause);
    }
    failChecks(cause);
  }

  private void acquireOrReleaseLock(boolean demand) {
    Reply.LeaseGrant grant = lease.current().grant();
    boolean fresh = grant.serial() != grantActedOn;
    Reply.LockDuty duty = grant.duty();
    if (duty == Reply.LockDuty.YIELD && !(demand && holder != null)) {
      holder = null;
      if (fresh) {
        context.call(new Request.Unlock());
      }
    } else if (fresh && duty != Reply.LockDuty.KEEP && duty != Reply.LockDuty.YIELD) {
      holder = null;
    }
    boolean wanted =
        demand || duty == Reply.LockDuty.KEEP || (duty == Reply.LockDuty.TAKE && fresh);
    if (holder == null && wanted && canFold()) {
      if (context.call(new Request.Lock(demand)) instanceof Reply.Locked locked) {
        holder = new FoldRunner(context, locked);
      }
    }
    grantActedOn = grant.serial();
  }

  private long foldIfDue(FoldRunner lock) {
    Lease.Held held = lease.current();
    boolean alone =
        held.isSoleWriterAt(host.nanoTime())
            && local.state().applied() >= Math.max(held.grant().exclusiveFrom(), local.ownEnd());
    if (!alone && local.state().backlog() < pacing.dueOps()) {
      lock.catchUp();
    }
    if (!canFold()) {
      return IDLE_NANOS;
    }
    LocalState.State state = local.state();
    long now = host.nanoTime();
    boolean backlog = state.writesEnd() > state.view().folded();
    backlogSince = backlog && backlogSeen ? backlogSince : now;
    backlogSeen = backlog;
    boolean full = state.backlog() >= pacing.dueOps() || isLarge(state);
    quietSince = state.writesEnd() == writesSeen ? quietSince : now;
    writesSeen = state.writesEnd();
    long quiet = state.backlog() >= MANY_OPS ? SHORT_QUIET_NANOS : QUIET_NANOS;
    long untilDue =
        backlog ? Math.min(backlogSince - now + DUE_NANOS, quietSince - now + quiet) : IDLE_NANOS;
    if (full || untilDue <= 0 || lock.hasReaping()) {
      fold(lock);
      backlogSeen = false;
      return backlog ? 0 : REAPING_PAUSE_NANOS;
    }
    wakeAtOps = backlog ? pacing.dueOps() : 1;
    wakeIfDue();
    return alone ? untilDue : Math.min(untilDue, FOLLOW_NANOS);
  }

  private void fold(FoldRunner lock) {
    local.setFolding(true);
    try {
      if (lock.fold(pacing.mostOps())) {
        folds.increment();
        pacing.onFold();
        lastWarning = "";
      }
    } finally {
      local.setFolding(false);
    }
  }

  private CheckReport runCheck(FoldRunner lock) {
    lock.catchUp();
    long target = local.state().writesEnd();
    try {
      while (local.state().view().folded() < target) {
        fold(lock);
      }
    } catch (DamageException e) {
      // The check will meet the same block, and any others.
      holder = null;
    }
    return lock.check();
  }

  private void failChecks(RuntimeException cause) {
    for (CheckRequest next = checkRequests.poll(); next != null; next = checkRequests.poll()) {
      next.report().completeExceptionally(cause);
    }
  }

  /** Abandons the fold under way. The next holder of the lock folds what is left. */
  @Override
  public void close() {
    closed = true;
    worker.askToStop();
    context.connection().close();
    worker.stop();
    failChecks(new StoreClosedException("The store is closed."));
  }
}
