package io.asymkv.frontend.sdk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.frontend.connection.Deadline;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lets a front-end's transactions that fight over a key run one after another. It is thread-safe.
 *
 * <p>A queue exists from a conflict until nobody is left in it. It only saves wasted runs, and no
 * promise rests on it: whoever waits too long for one transaction goes ahead beside it.
 *
 * <p>To wake the next thread takes a good part of a commit's time. So for a moment after each
 * change of head, a thread that is awake may go first. Once one has, the next in line sleeps until
 * that moment is over, and nobody spends time on waking it in vain.
 */
final class ConflictQueues {
  private static final long OVERTAKING_NANOS = MILLISECONDS.toNanos(8);

  /** The head's body may be waiting for the very thread that waits for it. */
  private static final long PATIENCE_NANOS = MILLISECONDS.toNanos(100);

  /** The threads that want one hash. */
  static final class Queue {
    private final long hash;
    private final Deque<Thread> waiting = new ArrayDeque<>();
    private @Nullable Thread head;
    private long headSince;
    private long overtakingUntil;
    private boolean overtaken;

    /** The waiter that will wake by itself when the time for overtaking is over. */
    private @Nullable Thread timedWaiter;

    private Queue(long hash, long now) {
      this.hash = hash;
      this.overtakingUntil = now;
    }
  }

  private final Host host;
  private final Mutex mutex = new Mutex();
  private final Map<Long, Queue> byHash = new ConcurrentHashMap<>();

  ConflictQueues(Host host) {
    this.host = host;
  }

  boolean exists(long hash) {
    return !byHash.isEmpty() && byHash.containsKey(hash);
  }

  /** Waits to be at the head of a hash's queue, and returns that, or null if it has given up. */
  @Nullable Queue awaitHead(long hash, Deadline deadline) {
    Thread self = Thread.currentThread();
    Queue queue = mutex.get(() -> enter(hash, self));
    while (true) {
      long now = host.nanoTime();
      boolean mayWait = deadline.allowsWaiting();
      long patience = mutex.get(() -> tryHead(queue, self, now, mayWait));
      if (patience <= 0) {
        return patience == 0 ? queue : null;
      }
      host.parkNanos(Math.min(patience, deadline.remainingNanos()));
    }
  }

  private Queue enter(long hash, Thread self) {
    long now = host.nanoTime();
    Queue queue = byHash.computeIfAbsent(hash, _ -> new Queue(hash, now));
    if (queue.head == null) {
      queue.head = self;
      queue.headSince = now;
      queue.overtaken = !queue.waiting.isEmpty();
    } else {
      queue.waiting.add(self);
    }
    return queue;
  }

  /** Returns 0 if the thread is the head, -1 if it has left the queue, or else how long to wait. */
  private static long tryHead(Queue queue, Thread self, long now, boolean mayWait) {
    if (self.equals(queue.timedWaiter)) {
      queue.timedWaiter = null;
    }
    if (queue.head == null) {
      queue.waiting.remove(self);
      makeHead(queue, self, now);
    }
    if (self.equals(queue.head)) {
      return 0;
    }
    long patience = queue.headSince + PATIENCE_NANOS - now;
    if (!mayWait || patience <= 0) {
      queue.waiting.remove(self);
      return -1;
    }
    long overtaking = queue.overtakingUntil - now;
    if (queue.overtaken && overtaking > 0 && self.equals(queue.waiting.peekFirst())) {
      queue.timedWaiter = self;
      return Math.min(patience, overtaking);
    }
    return patience;
  }

  private static void makeHead(Queue queue, Thread waiter, long now) {
    queue.head = waiter;
    queue.headSince = now;
    queue.overtakingUntil = now + OVERTAKING_NANOS;
    queue.overtaken = false;
    queue.timedWaiter = null;
  }

  /** Gives the head of a queue up. */
  void leave(Queue queue) {
    long now = host.nanoTime();
    LockSupport.unpark(
        mutex.<@Nullable Thread>get(
            () -> {
              Thread next = queue.waiting.peekFirst();
              queue.head = null;
              if (next == null) {
                byHash.remove(queue.hash);
              } else if (now - queue.overtakingUntil >= 0) {
                makeHead(queue, queue.waiting.removeFirst(), now);
              }
              return Objects.equals(next, queue.timedWaiter) ? null : next;
            }));
  }
}
