package io.asymkv.frontend.fold;

import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.local.LocalState;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;

/**
 * How many operations make a fold, and who waits for one. Only benchmarks change the first. They
 * and a restore do the second. All methods are thread-safe.
 */
public final class FoldPacing {
  private record Waiter(Thread thread, long position) {}

  private final LocalState local;
  private final Runnable wakeFoldLoop;
  private final Queue<Waiter> waiters = new ConcurrentLinkedQueue<>();
  private volatile int dueOps = 8192;
  private volatile int mostOps = Integer.MAX_VALUE;

  FoldPacing(LocalState local, Runnable wakeFoldLoop) {
    this.local = local;
    this.wakeFoldLoop = wakeFoldLoop;
  }

  /** Makes a fold due at so many operations, and lets it take no more. */
  public void setFoldSize(int ops) {
    dueOps = ops;
    mostOps = ops;
  }

  /** Returns once this front-end, which must be the one that folds, has folded its own writes. */
  public void awaitFolded(Deadline deadline) {
    Waiter waiter = new Waiter(Thread.currentThread(), local.ownEnd());
    waiters.add(waiter);
    try {
      wakeFoldLoop.run();
      while (!isServed(waiter)) {
        if (!deadline.park()) {
          throw Deadline.giveUp("its writes have not been folded");
        }
      }
    } finally {
      waiters.remove(waiter);
    }
  }

  /** The backlog at which a fold is due. */
  int dueOps() {
    return waiters.isEmpty() ? dueOps : 1;
  }

  int mostOps() {
    return mostOps;
  }

  void onFold() {
    waiters.stream().filter(this::isServed).map(Waiter::thread).forEach(LockSupport::unpark);
  }

  private boolean isServed(Waiter waiter) {
    return local.state().view().folded() >= waiter.position();
  }
}
