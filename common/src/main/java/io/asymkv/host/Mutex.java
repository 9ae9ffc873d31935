package io.asymkv.host;

import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A lock that is held for the length of a lambda. It is reentrant, and safe to block under. */
public final class Mutex {
  private final ReentrantLock lock = new ReentrantLock();

  /** Whether any thread holds it just now. */
  public boolean isHeld() {
    return lock.isLocked();
  }

  public void run(Runnable work) {
    lock.lock();
    try {
      work.run();
    } finally {
      lock.unlock();
    }
  }

  public <T extends @Nullable Object> T get(Supplier<T> work) {
    lock.lock();
    try {
      return work.get();
    } finally {
      lock.unlock();
    }
  }
}
