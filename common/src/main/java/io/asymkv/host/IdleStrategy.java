package io.asymkv.host;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.function.LongSupplier;

/**
 * Decides when a thread spins, yields or sleeps. An instance belongs to one thread.
 *
 * <p>To put a thread to sleep and wake it takes about as long as a round trip does. Polling saves
 * that and costs processor time, so only a thread that goes from one short wait to the next polls,
 * and it yields in between. The system property {@code asymkv.poll=false} turns polling off.
 *
 * <p>A thread that computes, as a compiler does, keeps the processor for milliseconds. To yield to
 * it costs more than to sleep, because the kernel favours a thread that wakes. So after a slow
 * yield a thread backs off from yielding, and for longer each time that it happens again.
 */
public final class IdleStrategy {
  /** Longer than it takes to wake a ring's other end, or two sleepers would never get going. */
  public static final long SHM_SPIN_NANOS = MICROSECONDS.toNanos(100);

  public static final long RDMA_SPIN_NANOS = MICROSECONDS.toNanos(50);

  /**
   * Callers poll only for commits that are quicker than this, as in persistent memory. Through a
   * disk's flush they would use several times the processor time, and gain little or nothing.
   */
  public static final long QUICK_COMMIT_NANOS = MICROSECONDS.toNanos(80);

  private static final boolean POLLING = !"false".equals(System.getProperty("asymkv.poll"));

  /** A thread polls only if its last wait began less than this long ago. */
  private static final long BUSY_NANOS = MICROSECONDS.toNanos(1000);

  /** An event loop polls for this long after a request, which is enough for a caller's next. */
  private static final long EVENT_LOOP_POLL_NANOS = MICROSECONDS.toNanos(100);

  /** A caller that takes longer than this from one wait to the next has work of its own. */
  private static final long CALLER_GAP_NANOS = MICROSECONDS.toNanos(150);

  private static final long SLOW_YIELD_NANOS = MICROSECONDS.toNanos(700);
  private static final long MIN_BACKOFF_NANOS = MILLISECONDS.toNanos(2);
  private static final long MAX_BACKOFF_NANOS = MILLISECONDS.toNanos(250);
  private static final int YIELDS_PER_CALLER = 4;
  private static final int MAX_CALLER_YIELDS = 64;
  private static final int STEPS_PER_YIELD = 64;

  /** A commit changes threads six times, and each may wait this long for a shared processor. */
  private static final long SHARED_SLICE_NANOS = MICROSECONDS.toNanos(20);

  /** A thread that has waited for a reply this lately leaves its processor often enough. */
  private static final long UNBROKEN_NANOS = MICROSECONDS.toNanos(300);

  /** Background work that takes more steps than this has fallen behind, and stops yielding. */
  private static final int MAX_YIELDING_STEPS = 1 << 15;

  /** Virtual threads sleep cheaply, so they never poll. They share this, and never change it. */
  private static final IdleStrategy NO_POLLING = new IdleStrategy(0, 0);

  private static final ThreadLocal<IdleStrategy> OF_THREAD =
      ThreadLocal.withInitial(() -> new IdleStrategy(BUSY_NANOS, CALLER_GAP_NANOS));

  private final long maxPollNanos;
  private final long maxGapNanos;
  private long backoffUntil = System.nanoTime();
  private long backoffNanos;
  private long waitBegan = backoffUntil - BUSY_NANOS;
  private long waitEnded = waitBegan;
  private long sharedAt = waitBegan;
  private boolean polls;

  IdleStrategy(long maxPollNanos, long maxGapNanos) {
    this.maxPollNanos = maxPollNanos;
    this.maxGapNanos = maxGapNanos;
  }

  /** For a thread that waits for requests. It need not say when a wait ends. */
  public static IdleStrategy forEventLoop() {
    return new IdleStrategy(EVENT_LOOP_POLL_NANOS, Long.MAX_VALUE);
  }

  /** Begins a wait of the calling thread for a reply. */
  public static IdleStrategy forReply() {
    if (Thread.currentThread().isVirtual()) {
      return NO_POLLING;
    }
    IdleStrategy own = OF_THREAD.get();
    own.beginWait(System.nanoTime());
    return own;
  }

  public void beginWait(long now) {
    polls = POLLING && now - waitBegan < BUSY_NANOS && now - waitEnded < maxGapNanos;
    waitBegan = now;
  }

  /** Yields and returns true if the thread should poll once more. If not, it should sleep. */
  public boolean pollAgain() {
    if (!polls) {
      return false;
    }
    long now = System.nanoTime();
    return pollsAt(now) && tryYield(now);
  }

  boolean pollsAt(long now) {
    return polls && now - waitBegan < maxPollNanos;
  }

  /** Notes that the wait is over, with or without sleep. */
  public void endWait() {
    if (maxPollNanos > 0) {
      endWait(System.nanoTime());
    }
  }

  void endWait(long now) {
    waitEnded = now;
  }

  /** Spins once and returns true, until a spin that began at {@code start} has used its limit. */
  public static boolean spinAgain(long start, long limitNanos) {
    Thread.onSpinWait();
    return System.nanoTime() - start < limitNanos;
  }

  /**
   * Follows each step, of about a microsecond, of a fold or a replay. The kernel leaves a running
   * thread alone for milliseconds, and with few processors a caller would wait for all of that.
   */
  public static void afterStep(Host host, int stepsSoFar) {
    if (stepsSoFar <= MAX_YIELDING_STEPS && stepsSoFar % STEPS_PER_YIELD == 0) {
      host.giveWay();
    }
  }

  /**
   * Gives the callers that a commit has just woken a moment to join the next. Otherwise they would
   * split into two halves that take turns, and each call would wait for two flushes.
   *
   * @param missing how many have yet to come back
   */
  public static void awaitCallers(Host host, LongSupplier missing) {
    long yields = Math.min(MAX_CALLER_YIELDS, YIELDS_PER_CALLER * missing.getAsLong());
    for (int i = 0; i < yields && missing.getAsLong() > 0; i++) {
      host.giveWay();
    }
  }

  /** Yields, unless the calling thread is backing off. */
  static void giveWay() {
    OF_THREAD.get().tryYield(System.nanoTime());
  }

  /** Yields if the calling thread has had its slice. It never backs off, as it is not waiting. */
  @SuppressWarnings("ThreadPriorityCheck") // Nothing but speed depends on it.
  static void shareProcessor(long now) {
    if (!Thread.currentThread().isVirtual()) {
      IdleStrategy own = OF_THREAD.get();
      if (now - own.sharedAt > SHARED_SLICE_NANOS && now - own.waitEnded > UNBROKEN_NANOS) {
        Thread.yield();
        own.sharedAt = System.nanoTime();
      }
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // Nothing but speed depends on it.
  private boolean tryYield(long now) {
    if (backsOffAt(now)) {
      return false;
    }
    Thread.yield();
    noteYield(now, System.nanoTime());
    return true;
  }

  boolean backsOffAt(long now) {
    return now - backoffUntil < 0;
  }

  void noteYield(long yieldedAt, long backAt) {
    if (backAt - yieldedAt > SLOW_YIELD_NANOS) {
      boolean again = yieldedAt - backoffUntil < 2 * MIN_BACKOFF_NANOS;
      backoffNanos = Math.clamp(again ? 4 * backoffNanos : 0, MIN_BACKOFF_NANOS, MAX_BACKOFF_NANOS);
      backoffUntil = backAt + backoffNanos;
    }
  }
}
