package io.asymkv.sim;

import java.lang.reflect.Constructor;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * Virtual time, and a scheduler that runs every simulated thread on the caller's own thread, in an
 * order that one seed decides.
 *
 * <p>Simulated threads are virtual threads. One runs until it blocks or reaches a {@link
 * #switchPoint}, so the simulation's own state needs no lock. The threads of a dead process are
 * never run again, and the collector takes them.
 */
public final class Simulation {
  static final long MICROSECOND = 1_000;
  static final long MILLISECOND = 1_000_000;
  static final long SECOND = 1_000_000_000;

  private static final boolean VERBOSE = Boolean.getBoolean("sim.verbose");
  private static final long MAX_STEPS = 20_000_000;
  private static final int SITES = 1 << 13;
  private static final Constructor<?> BUILDER = builderWithScheduler();

  private static Simulation running;

  /** Something that happens at a time, unless it is cancelled. It must not block. */
  static final class Event implements Comparable<Event> {
    private final long time;
    private final long serial;
    private Runnable action;

    private Event(long time, long serial, Runnable action) {
      this.time = time;
      this.serial = serial;
      this.action = action;
    }

    void cancel() {
      action = null;
    }

    @Override
    public int compareTo(Event other) {
      return time != other.time
          ? Long.compare(time, other.time)
          : Long.compare(serial, other.serial);
    }
  }

  /** One simulated thread. The JDK hands it its continuation whenever that can run. */
  private final class SimThread implements Executor {
    final SimProcess process;
    final long id = ++serial;
    Runnable continuation;
    long delay;

    SimThread(SimProcess process) {
      this.process = process;
    }

    @Override
    public void execute(Runnable next) {
      continuation = next;
      if (delay > 0) {
        after(delay, () -> runnable.add(this));
        delay = 0;
      } else {
        runnable.add(this);
      }
    }
  }

  private final SplittableRandom random;
  private final int switchOneIn;
  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private final List<SimThread> runnable = new ArrayList<>();

  /** How often each site of this run's choice has been reached, from 1. The others stay at 0. */
  private final int[] visits = new int[SITES];

  private SimThread current;
  private long now;
  private long serial;
  private long steps;
  private long trace;
  private Throwable failure;
  private boolean ended;
  private final List<Pattern> expectedErrors = new ArrayList<>();

  Simulation(long seed) {
    random = new SplittableRandom(seed);
    switchOneIn = pick(4, 12, 30, 30);
    for (int left = SITES / pick(8, 16, 64); left > 0; left--) {
      visits[random.nextInt(SITES)] = 1;
    }
  }

  private static Constructor<?> builderWithScheduler() {
    try {
      Constructor<?> constructor =
          Class.forName("java.lang.ThreadBuilders$VirtualThreadBuilder")
              .getDeclaredConstructor(Executor.class);
      constructor.setAccessible(true);
      return constructor;
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This JDK does not let virtual threads have a scheduler.", e);
    }
  }

  /** Runs a script to its end, and throws the first failure of any thread. */
  void run(Runnable script) {

    new Machine(this, "script")
        .boot()
        .start(
            "script",
            () -> {
              script.run();
              end();
            });
    makeRunning(this);
    try (LoggedErrors _ = new LoggedErrors(this)) {
      while (!ended && failure == null) {
        step();
      }
    } finally {
      makeRunning(null);
    }
    if (failure != null) {
      throw new AssertionError("At " + Duration.ofNanos(now) + ": " + failure, failure);
    }
  }

  private static void makeRunning(Simulation sim) {
    running = sim;
  }

  private void step() {
    if (!events.isEmpty() && (runnable.isEmpty() || events.peek().time <= now)) {
      Event event = events.remove();
      if (event.action != null) {
        now = Math.max(now, event.time);
        event.action.run();
      }
    } else if (runnable.isEmpty()) {
      fail(new AssertionError("Every thread waits for good."));
    } else {
      SimThread thread = runnable.remove(random.nextInt(runnable.size()));
      if (thread.process.isPaused()) {
        after(thread.process.pausedUntil() - now, () -> runnable.add(thread));
      } else if (thread.process.isAlive()) {
        record(thread.id ^ now);
        current = thread;
        thread.continuation.run();
        current = null;
      }
    }
  }

  Thread spawn(SimProcess process, String name, Runnable work) {
    try {
      return ((Thread.Builder) BUILDER.newInstance(new SimThread(process)))
          .name(name)
          .uncaughtExceptionHandler((_, cause) -> fail(cause))
          .start(work);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Cannot make a simulated thread.", e);
    }
  }

  /** Ends the run here, as a success so far. */
  void end() {
    ended = true;
  }

  /** From now on, lets errors pass in whose text or causes a pattern is found. */
  void expectErrors(String pattern) {
    expectedErrors.add(Pattern.compile(pattern));
  }

  boolean expects(String text) {
    return expectedErrors.stream().anyMatch(pattern -> pattern.matcher(text).find());
  }

  boolean expects(Throwable error) {
    return error != null && (expects(error.toString()) || expects(error.getCause()));
  }

  void fail(Throwable cause) {
    failure = failure != null ? failure : cause;
  }

  /** A place where a little time passes, another thread may run, or a fault may strike. */
  void switchPoint() {
    now += 50;
    if (current == null) {
      return;
    }
    if (++steps == MAX_STEPS) {
      fail(new AssertionError("The run does not end. This thread ran last: " + where()));
    }
    SimProcess process = current.process;
    process.strikeIfDue();
    if (!process.isAlive() || process.isPaused() || failure != null) {
      delay(0);
    } else if (oneIn(switchOneIn)) {
      delay(oneIn(600 / switchOneIn) ? upTo(5 * MILLISECOND) : 0);
    }
  }

  /**
   * A thread has reached a site that {@link Interleaving} has marked. Each run holds threads up at
   * a few sites, less and less often, so the rarely reached ones get their share.
   */
  public static void reach(int site) {
    Simulation sim = running;
    int index = site & (SITES - 1);
    if (sim != null && sim.visits[index] > 0 && sim.current != null) {
      if (sim.random.nextInt(3 + sim.visits[index]++) < 2 && sim.current.process.isAlive()) {
        sim.delay(sim.upTo(20 * MILLISECOND));
      }
    }
  }

  /** Keeps the calling thread busy. Unlike a park, no unpark or interrupt ends this. */
  @SuppressWarnings("ThreadPriorityCheck") // Yielding is how a thread returns to this scheduler.
  void delay(long nanos) {
    current.delay = nanos;
    Thread.yield();
  }

  void park(long nanos) {
    Thread self = Thread.currentThread();
    Event alarm = after(nanos, () -> LockSupport.unpark(self));
    LockSupport.park();
    alarm.cancel();
  }

  /** Waits for a condition, and fails if it takes too long. */
  void await(String what, long limitNanos, BooleanSupplier condition) {
    for (long deadline = now + limitNanos; !condition.getAsBoolean(); delay(20 * MILLISECOND)) {
      if (now > deadline) {
        throw new AssertionError("Waited in vain until " + what + ".");
      }
    }
  }

  Event after(long nanos, Runnable action) {
    Event event = new Event(now + nanos, ++serial, action);
    events.add(event);
    return event;
  }

  long now() {
    return now;
  }

  /** The time, which is different for every call. */
  long stamp() {
    return ++now;
  }

  /** Adds a frame's length and checksum to the trace, and returns its bytes. */
  byte[] record(ByteBuffer frame) {
    record(frame.getLong(0));
    byte[] bytes = new byte[frame.remaining()];
    frame.get(bytes);
    return bytes;
  }

  private void record(long fact) {
    trace = (trace ^ fact) * 0x9e3779b97f4a7c15L + 1;
  }

  /** A digest of all that has happened. */
  long trace() {
    return trace;
  }

  /** Prints a line if {@code -Dsim.verbose=true}. */
  void log(Supplier<String> line) {
    if (VERBOSE) {
      System.out.printf("%,15d %s: %s%n", now, where(), line.get());
    }
  }

  private String where() {
    return current == null ? "-" : current.process + "/" + Thread.currentThread().getName();
  }

  SplittableRandom random() {
    return random;
  }

  boolean oneIn(int chances) {
    return random.nextInt(chances) == 0;
  }

  /** A number from 1 to a limit, of which each of the ten highest powers of two is as likely. */
  long upTo(long limit) {
    return 1 + random.nextLong(Math.max(1, limit >> random.nextInt(10)));
  }

  @SafeVarargs
  final <T> T pick(T... choices) {
    return choices[random.nextInt(choices.length)];
  }

  <T> T pickFrom(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
