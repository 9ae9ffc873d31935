package io.asymkv.fuzz;

import io.asymkv.host.Host;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * A host with one thread and a clock that moves only when told, so that an input always takes the
 * same path. A worker runs on the caller's stack, and is unwound where it would sleep.
 */
final class SteppedHost implements Host {
  /** It is checked, so that no worker takes it for a failure. */
  private static final class Asleep extends Exception {
    Asleep() {
      super(null, null, false, false);
    }
  }

  private final List<Runnable> workers = new ArrayList<>();
  private boolean inWorker;
  private long nanos;

  /** Lets time pass, and runs each worker until it has nothing to do. */
  void step(long elapsedNanos) {
    nanos += elapsedNanos;
    inWorker = true;
    for (Runnable worker : List.copyOf(workers)) {
      try {
        worker.run();
      } catch (Exception e) {
        if (!(e instanceof Asleep)) {
          throw e;
        }
      }
    }
    inWorker = false;
  }

  @Override
  public long nanoTime() {
    return nanos;
  }

  @Override
  public long wallMillis() {
    return 1_000 + nanos / 1_000_000;
  }

  @Override
  public long randomLong() {
    return 1;
  }

  @Override
  public Thread start(String name, Runnable work) {
    workers.add(work);
    return Thread.currentThread();
  }

  @Override
  public void startBrief(Runnable work) {
    work.run();
  }

  @Override
  public void shareProcessor(long now) {
    // No thread waits for a processor here.
  }

  @Override
  public void giveWay() {
    // Threads run only when they are stepped.
  }

  @Override
  public void parkFor(BooleanSupplier changes, long nanos) {
    parkNanos(nanos);
  }

  @Override
  public void parkNanos(long duration) {
    if (inWorker) {
      SteppedHost.<RuntimeException>unwind();
    }
    nanos += duration;
  }

  @SuppressWarnings("unchecked")
  private static <T extends Exception> void unwind() throws T {
    throw (T) new Asleep();
  }
}
