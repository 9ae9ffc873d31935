package io.asymkv.cli.drill.clients;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.cli.history.Action;
import io.asymkv.cli.history.Operation;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A thread that makes random calls, one at a time, and records them. It uses three kinds of key:
 *
 * <ul>
 *   <li>Registers, which all clients share. They show stale reads.
 *   <li>Receipts, each written once. They show lost writes.
 *   <li>A counter of its own. It shows lost and duplicated writes.
 * </ul>
 *
 * The history belongs to the thread until it has ended.
 */
final class Client {
  static final String RECEIPT = "receipt/";
  static final String COUNTER = "counter/";
  static final int REGISTERS = 4;

  private static final int LONGEST_PADDING = 400;
  private static final long LONGEST_REST_NANOS = MILLISECONDS.toNanos(12);
  private static final long LONGEST_SLOW_REST_NANOS = MILLISECONDS.toNanos(40);
  private static final long NOT_WAITING = Long.MIN_VALUE;

  private final String name;
  private final FrontEnd frontEnd;
  private final SplittableRandom random;
  private final List<Operation> history = new ArrayList<>();
  private final @Nullable String[] lastSeen = new String[REGISTERS];
  private final AtomicLong answers = new AtomicLong();
  private final AtomicLong longestWaitNanos = new AtomicLong();
  private final Queue<Operation> slowCalls = new ConcurrentLinkedQueue<>();
  private final CompletableFuture<Void> ended;
  private volatile long longestRestNanos = LONGEST_REST_NANOS;
  private volatile long callBeganNanos = NOT_WAITING;
  private volatile boolean writing;
  private volatile boolean stopping;

  /** Starts a client, which only reads until it is told otherwise. */
  Client(String name, FrontEnd frontEnd, SplittableRandom random) {
    this.name = name;
    this.frontEnd = frontEnd;
    this.random = random;
    this.ended =
        CompletableFuture.runAsync(
            this::run, task -> Thread.ofPlatform().name("asymkv-" + name).daemon().start(task));
  }

  static String register(int number) {
    return "register/" + number;
  }

  private void run() {
    while (!stopping && callOnce()) {
      // A process that is to be killed should be in the middle of a call.
      if (frontEnd instanceof LocalFrontEnd) {
        LockSupport.parkNanos(random.nextLong(longestRestNanos));
      }
    }
  }

  private boolean callOnce() {
    int register = random.nextInt(REGISTERS);
    String key = register(register);
    String fresh = name + "." + history.size() + "_".repeat(random.nextInt(LONGEST_PADDING));
    Action result =
        switch (writing ? random.nextInt(10) : -1) {
          case 0, 1, 2 -> call(RECEIPT + name + "/" + history.size(), new Action.Put(fresh));
          case 3, 4 -> call(COUNTER + name, new Action.Increment(1, 0));
          case 5, 6 -> call(key, new Action.Put(random.nextInt(8) == 0 ? null : fresh));
          case 7 -> call(key, new Action.CompareAndSet(lastSeen[register], fresh, false));
          default -> call(key, new Action.Get(null));
        };
    if (result instanceof Action.Get get) {
      lastSeen[register] = get.value();
    }
    return result != null;
  }

  private @Nullable Action call(String key, Action request) {
    boolean isWrite = !(request instanceof Action.Get);
    long start = System.nanoTime();
    callBeganNanos = writing ? start : NOT_WAITING;
    history.add(Operation.unknown(name, key, request, start));
    Action result = frontEnd.call(key, request);
    long end = System.nanoTime();
    callBeganNanos = NOT_WAITING;
    if (result != null) {
      history.set(history.size() - 1, new Operation(name, key, result, start, end));
      // A writer's read that waits holds its next write back, so it counts as an outage too.
      if (writing) {
        longestWaitNanos.accumulateAndGet(end - start, Math::max);
        if (end - start > SlowCalls.THRESHOLD.toNanos()) {
          slowCalls.add(history.getLast());
        }
      }
      if (isWrite || !writing) {
        answers.incrementAndGet();
      }
    }
    return result;
  }

  String name() {
    return name;
  }

  void setWriting(boolean on) {
    writing = on;
  }

  void slowDown() {
    longestRestNanos = LONGEST_SLOW_REST_NANOS;
  }

  /** The slow calls that have ended while it was writing. Any thread may ask. */
  List<Operation> slowCalls() {
    return List.copyOf(slowCalls);
  }

  /** How many writes were answered, and how many reads while it only read. */
  long answers() {
    return answers.get();
  }

  /** The longest wait for a call that has ended since this was last asked, while it was writing. */
  long takeLongestWaitNanos() {
    return longestWaitNanos.getAndSet(0);
  }

  /** For how long its present call has waited, if it is writing. */
  long waitingNanos() {
    long began = callBeganNanos;
    return began == NOT_WAITING ? 0 : System.nanoTime() - began;
  }

  /** Makes no call after the present one. */
  void stop() {
    stopping = true;
  }

  /** Completes when the thread ends, with the error if a call has failed. */
  CompletableFuture<Void> ended() {
    return ended;
  }

  List<Operation> history() {
    return history;
  }
}
