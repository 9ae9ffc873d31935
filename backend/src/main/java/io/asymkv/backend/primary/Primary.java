package io.asymkv.backend.primary;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.backend.log.Invariant;
import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.Positions;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.Reply.Failure;
import io.asymkv.fabric.Request;
import io.asymkv.format.Release;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Serves one pool to front-ends, for one epoch.
 *
 * <p>Every request that cannot be answered on the spot becomes a {@link QueuedRequest}. One lock
 * guards the requests and all that they touch, and no flush happens under it. The primary has no
 * thread for writes: whoever {@linkplain #submit submits} some calls {@link #flush} when it has no
 * more at hand, so that they share one flush and change threads nowhere.
 */
public final class Primary {
  /** The length of a lease, unless ZooKeeper grants another. */
  public static final long DEFAULT_LEASE_NANOS = SECONDS.toNanos(2);

  static final Failure NOT_SERVING =
      new Failure(Cause.NOT_SERVING, "the back-end is stepping down");

  private static final long TICK_NANOS = MILLISECONDS.toNanos(20);

  private final Host host;
  private final Pool pool;
  private final Replication replication;
  private final long leaseNanos;
  private final long longestWaitNanos;
  private final Appender appender;
  private final ReadService reads;
  private final Worker timer;

  private final Mutex mutex = new Mutex();
  private final WriterLock lock;
  private final Leases leases;
  private final ReadLeases readLeases;
  private final WriteAdmission writes;
  private final FoldAdmission folds;
  private final OneSidedConnections oneSidedConnections;
  private final LongAdder readRequests = new LongAdder();
  private final PinRegistry pins;
  private final OlderFrontEnds older;
  private final PrimaryCounters counters = new PrimaryCounters();
  private final RequestScheduler requests;
  private final Signal resigned;
  private long tailsAtLastTick = -1;
  private boolean resigning;
  private volatile boolean stopped;

  /**
   * Starts serving. The pool must have begun this epoch, with all earlier records committed and
   * replayed, and the leases of earlier primaries must be over.
   *
   * @param leaseNanos {@link Signal#FOREVER} for an embedded back-end, whose one front-end cannot
   *     outlive it
   * @param wallMillis the time of day, as well as it is known
   */
  public static Primary start(
      Host host, Pool pool, Replication replication, long leaseNanos, long wallMillis) {
    Invariant.check(
        pool.commits().positions().equals(Positions.tailsOf(pool)),
        "an epoch is served only once all before it is committed",
        pool.epochs().current());
    Primary primary = new Primary(host, pool, replication, leaseNanos, wallMillis);
    pool.commits().waitForReaders(primary.readLeases);
    pool.onProgress(primary::advance);
    pool.onFoldShown(primary.timer::wake);
    primary.timer.start("asymkv-timer", primary::tick, pool::fail);
    return primary;
  }

  private Primary(Host host, Pool pool, Replication replication, long leaseNanos, long wallMillis) {
    this.host = host;
    this.pool = pool;
    this.replication = replication;
    this.leaseNanos = leaseNanos;
    this.longestWaitNanos = Math.min(leaseNanos, DEFAULT_LEASE_NANOS) / 4;
    this.appender = new Appender(host, pool, wallMillis);
    this.older = new OlderFrontEnds(pool.level());
    this.reads = new ReadService(pool, appender);
    this.timer = new Worker(host);
    this.resigned = new Signal(host);
    this.lock = new WriterLock(appender.epoch());
    this.oneSidedConnections = new OneSidedConnections(pool.publisher(), appender.epoch(), lock);
    this.readLeases = new ReadLeases(pool, appender, reads, replication, counters, leaseNanos);
    this.leases =
        new Leases(appender.epoch(), leaseNanos, longestWaitNanos, replication, lock, readLeases);
    this.writes =
        new WriteAdmission(
            pool, appender, leases, readLeases, reads, replication, 2 * longestWaitNanos);
    this.requests =
        new RequestScheduler(host, appender, leases, readLeases, this::ifServing, counters);
    this.pins = new PinRegistry(pool, appender, leases, lock, reads);
    this.folds = new FoldAdmission(pool, appender, leases, lock, reads, 2 * longestWaitNanos);
  }

  /** Answers a front-end's hello. After a welcome, call {@link #disconnect} once. */
  public Reply connect(Request.Hello hello, String address) {
    Failure outage = outage();
    Failure refusal =
        outage != null ? outage : mutex.<@Nullable Failure>get(() -> older.connect(hello, address));
    return refusal != null
        ? refusal
        : new Reply.Welcome(
            pool.identity().store(),
            appender.epoch(),
            leaseNanos,
            pool.reader(LogKind.OP).maxPayloadBytes(),
            pool.reader(LogKind.MEM).maxPayloadBytes(),
            Release.CURRENT,
            pool.level());
  }

  public void disconnect(long client) {
    mutex.run(() -> older.disconnect(client));
  }

  /** Names the front-ends that keep the pool from this release's newest level. */
  public List<String> olderFrontEnds() {
    return mutex.get(() -> older.below(Release.CURRENT.level()));
  }

  /** Durably raises the pool's level, or names the front-ends that keep it from that. */
  public List<String> raiseLevel(int level) {
    List<String> obstacles = mutex.get(() -> older.requireLevel(level));
    if (obstacles.isEmpty()) {
      pool.raiseLevel(level);
    }
    return obstacles;
  }

  private Reply upgrade() {
    if (pool.identity().clustered()) {
      return new Failure(Cause.INVALID, "This node is one of a cluster. Give its zk:// URL.");
    }
    try {
      List<String> obstacles = raiseLevel(Release.CURRENT.level());
      return obstacles.isEmpty()
          ? new Reply.Done()
          : new Failure(Cause.INCOMPATIBLE, String.join("; ", obstacles));
    } catch (UncheckedIOException e) {
      pool.fail(e);
      return NOT_SERVING;
    }
  }

  /** The partition's time. */
  public long time() {
    return appender.time();
  }

  public long leaseNanos() {
    return leaseNanos;
  }

  public OneSidedConnections oneSidedConnections() {
    return oneSidedConnections;
  }

  public PrimaryCounters counters() {
    return counters;
  }

  /** How many reads have been submitted. One-sided ones never are. */
  public long readRequests() {
    return readRequests.sum();
  }

  /** Answers a read on the calling thread, or returns null if it has to be submitted. */
  public @Nullable Reply tryRead(Request.Read read) {
    return withoutLock(() -> reads.read(read));
  }

  /** Nothing waits for a reader that holds no lock, so the pool may be closed under it. */
  private @Nullable Reply withoutLock(Supplier<@Nullable Reply> reading) {
    try {
      Reply reply = stopped ? NOT_SERVING : reading.get();
      return reply == null ? null : ifServing(reply);
    } catch (IllegalStateException | UncheckedIOException e) {
      if (stopped) {
        return NOT_SERVING;
      }
      throw e;
    }
  }

  /**
   * Takes a request from a front-end that has said hello. Call {@link #flush} soon after.
   *
   * @param replyTo gets one reply, on any thread, and must not block
   */
  public void submit(long client, Request request, Consumer<Reply> replyTo) {
    if (request instanceof Request.Repair repair) {
      replication.repair(repair.block(), reply -> replyTo.accept(ifServing(reply)));
      return;
    }
    Reply atOnce =
        switch (request) {
          case Request.Read read -> {
            readRequests.increment();
            yield tryRead(read);
          }
          case Request.Follow follow when reads.hasRecordsFrom(follow.position()) ->
              withoutLock(() -> reads.follow(follow.position()));
          case Request.Upgrade _ -> withoutLock(this::upgrade);
          default -> null;
        };
    if (atOnce != null) {
      replyTo.accept(atOnce);
      return;
    }
    mutex.run(
        () -> {
          long now = host.nanoTime();
          long wait =
              request instanceof Request.Follow follow
                  ? Math.clamp(follow.waitNanos(), 0, longestWaitNanos)
                  : longestWaitNanos;
          QueuedRequest queued = queued(leases.session(client, now), request, now);
          requests.queueFor(request).add(queued, now, wait, replyTo);
        });
  }

  private QueuedRequest queued(Session session, Request request, long now) {
    boolean concernsLease =
        request instanceof Request.Renew
            || request instanceof Request.RenewReadLease
            || request instanceof Request.Goodbye;
    // The pool's published header may be a later primary's by the time this one has stopped.
    if (stopped || (resigning && !concernsLease)) {
      return round -> NOT_SERVING;
    }
    return switch (request) {
      case Request.Append append -> writes.append(session, append);
      case Request.Turn turn -> writes.turn(session, turn.nanos());
      case Request.Stamp stamp -> writes.stamp(stamp.time());
      case Request.Read read -> round -> reads.read(read);
      case Request.Follow follow -> reads.awaitRecords(follow.position());
      case Request.Renew renew -> {
        pool.publisher().boundClock(appender.time() + NANOSECONDS.toMillis(leaseNanos) + 1);
        yield leases.renew(session, renew, now);
      }
      case Request.RenewReadLease renew -> readLeases.renew(session, renew, now);
      case Request.Attach _ ->
          round -> new Failure(Cause.INVALID, "Only a TCP connection can attach.");
      case Request.Lock take -> folds.lock(session, take.demand(), now);
      case Request.ReserveSlabs reserve -> folds.reserveSlabs(reserve);
      case Request.AppendFold fold -> folds.append(session, fold);
      case Request.ListSlabs list -> folds.listSlabs(list.token());
      case Request.HoldFolds hold -> folds.hold(session, hold.nanos());
      case Request.Pin pin -> pins.pin(session, pin);
      case Request.NarrowPin narrow -> pins.narrow(session, narrow);
      case Request.Unpin unpin -> done(() -> pins.unpin(session, unpin.id()));
      case Request.ListPins list -> pins.list(list);
      case Request.Unlock _ -> done(() -> lock.release(session));
      case Request.Goodbye _ ->
          done(
              () -> {
                writes.endTurn(session);
                leases.leave(session);
              });
      case Request.Repair _, Request.Upgrade _ ->
          throw new IllegalStateException(request + " is never queued.");
      case Request.Hello _ -> round -> new Failure(Cause.INVALID, "A connection says hello once.");
    };
  }

  private static QueuedRequest done(Runnable action) {
    action.run();
    return round -> new Reply.Done();
  }

  /** Admits what was submitted, makes it durable, and answers all that can be answered. */
  public void flush() {
    LogReader log = pool.reader(LogKind.OP);
    try {
      runQueue();
      if (log.durable() < log.tail() && !stopped && !pool.failure().isDone()) {
        pool.flush(LogKind.OP);
      }
    } catch (RuntimeException | Error e) {
      pool.fail(e);
    }
  }

  /** Answers all that can be answered now. It leaves any flush that this calls for to the timer. */
  private void advance() {
    try {
      if (runQueue()) {
        timer.wake();
      }
    } catch (RuntimeException | Error e) {
      pool.fail(e);
    }
  }

  /** Tries the waiting requests, and says whether that added to the op log. */
  private boolean runQueue() {
    LogReader log = pool.reader(LogKind.OP);
    long memTail = pool.reader(LogKind.MEM).tail();
    RequestScheduler.Outcome outcome = new RequestScheduler.Outcome();
    mutex.run(
        () -> {
          long tail = log.tail();
          requests.run(this::outage, outcome);
          outcome.appended = log.tail() > tail;
          if (resigning && (outage() != null || leases.areOver())) {
            resigned.raise();
          }
        });
    if (outcome.appended || pool.reader(LogKind.MEM).tail() > memTail) {
      replication.send();
    }
    outcome.replies.forEach(Runnable::run);
    if (outcome.readersAdvanced) {
      pool.commits().advance();
    }
    return outcome.appended;
  }

  /** The lease is checked after the reply is made, as the node may have been paused in between. */
  private Reply ifServing(Reply reply) {
    Failure outage = outage();
    return outage != null ? outage : reply;
  }

  private @Nullable Failure outage() {
    if (pool.failure().isDone()) {
      return new Failure(Cause.NOT_SERVING, String.valueOf(pool.failure().join().getMessage()));
    }
    if (replication.leaseRemainingNanos() <= 0) {
      return new Failure(Cause.NOT_SERVING, "the primary's own lease has run out");
    }
    return stopped ? NOT_SERVING : null;
  }

  private long tick() {
    mutex.run(
        () -> {
          List<Session> expired = leases.expire(host.nanoTime());
          expired.forEach(session -> oneSidedConnections.evict(session.client));
          older.forgetGone(leases.leased());
          counters.noteLeases(leases.leased().size(), readLeases.count(), expired.size());
          requests.retryRenewals();
          lock.dropStaleClaim(host.nanoTime(), longestWaitNanos);
          long tails = pool.reader(LogKind.OP).tail() + pool.reader(LogKind.MEM).tail();
          if (tails == tailsAtLastTick && !resigning && outage() == null) {
            appender.sealIdleLogs();
          }
          tailsAtLastTick = tails;
        });
    replication.send();
    flush();
    return TICK_NANOS;
  }

  /**
   * Takes no more requests, and waits until the front-ends have given their leases up or those have
   * run out. Then it stops.
   *
   * @return whether all leases are over, so that the next primary need not wait
   */
  public boolean resign() {
    mutex.run(
        () -> {
          resigning = true;
          leases.resign();
        });
    advance();
    resigned.await(leaseNanos == Signal.FOREVER ? 0 : 2 * leaseNanos);
    stop();
    return leaseNanos == Signal.FOREVER || mutex.get(leases::areOver);
  }

  /** Stops at once, and refuses all that waits. Nothing is appended after it returns. */
  public void stop() {
    mutex.run(() -> stopped = true);
    timer.stop();
    pool.onProgress(() -> {});
    runQueue();
    oneSidedConnections.close();
  }
}
