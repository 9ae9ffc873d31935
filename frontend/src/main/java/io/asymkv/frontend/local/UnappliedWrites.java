package io.asymkv.frontend.local;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Counts a front-end's own committed operations that its local state has yet to apply. The local
 * state guards all but {@link #ops}.
 */
final class UnappliedWrites {
  /** Beyond this, a record joins the run before it, which then counts until both are applied. */
  private static final int MAX_RUNS = 1024;

  private record Run(long end, long ops) {}

  private final Deque<Run> runs = new ArrayDeque<>();
  private final AtomicLong ops = new AtomicLong();

  long ops() {
    return ops.get();
  }

  void add(long end, int count) {
    long joined = runs.size() < MAX_RUNS ? 0 : runs.removeLast().ops();
    runs.addLast(new Run(end, joined + count));
    ops.addAndGet(count);
  }

  void dropUpTo(long applied) {
    while (!runs.isEmpty() && runs.getFirst().end() <= applied) {
      ops.addAndGet(-runs.removeFirst().ops());
    }
  }
}
