package io.asymkv.bench.measure;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.bench.process.Machine;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * Makes calls from several threads for a time, and counts and times them.
 *
 * <p>At a fixed arrival rate a call's latency counts from when it was due, and every call that was
 * due is made. A stall therefore shows in all the calls that it held up, not only in the first.
 */
public final class Driver {
  private static final int SIGNIFICANT_DIGITS = 3;

  private final CallPattern pattern;
  private final long lengthNanos;
  private final CompletableFuture<Long> start = new CompletableFuture<>();
  private final CountDownLatch failed = new CountDownLatch(1);
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private final LongAdder calls = new LongAdder();
  private volatile boolean stopped;

  private Driver(CallPattern pattern, Duration length) {
    this.pattern = pattern;
    this.lengthNanos = length.toNanos();
  }

  /**
   * Runs once. The first exception of any call ends the run, and is thrown from here.
   *
   * @param callers gives each thread its call, before the clock starts
   * @param finish runs after the last call and before the clock stops
   */
  public static Sample run(
      CallPattern pattern, Duration length, IntFunction<Runnable> callers, Runnable finish)
      throws InterruptedException {
    return new Driver(pattern, length).drive(callers, finish);
  }

  /** An empty histogram of nanoseconds. */
  public static Histogram histogram() {
    return new Histogram(SIGNIFICANT_DIGITS);
  }

  private Sample drive(IntFunction<Runnable> callers, Runnable finish) throws InterruptedException {
    List<Thread> threads = new ArrayList<>();
    List<Histogram> histograms = new ArrayList<>();
    for (int i = 0; i < pattern.threads(); i++) {
      int index = i;
      Runnable call = callers.apply(index);
      Histogram latencies = histogram();
      histograms.add(latencies);
      threads.add(
          Thread.ofPlatform()
              .daemon()
              .name("bench-caller-" + index)
              .uncaughtExceptionHandler((_, cause) -> fail(cause))
              .start(() -> calls.add(work(index, call, latencies))));
    }
    long self = ProcessHandle.current().pid();
    long usedBefore = Machine.processorNanos(self);
    long began = System.nanoTime();
    start.complete(began);
    try {
      var _ = failed.await(lengthNanos, NANOSECONDS);
    } finally {
      stopped = true;
    }
    for (Thread thread : threads) {
      thread.join();
    }
    Throwable cause = failure.get();
    if (cause != null) {
      throw cause instanceof RuntimeException known ? known : new IllegalStateException(cause);
    }
    finish.run();
    long nanos = System.nanoTime() - began;
    ProcessorTime used = ProcessorTime.ofClient(self, Machine.processorNanos(self) - usedBefore);
    Histogram all = histogram();
    histograms.forEach(all::add);
    return new Sample(calls.sum() * pattern.operationsPerCall(), nanos, all).with(used);
  }

  private void fail(Throwable cause) {
    failure.compareAndSet(null, cause);
    failed.countDown();
  }

  private long work(int index, Runnable call, Histogram latencies) {
    long began = start.join();
    return pattern.callsPerSecond() > 0
        ? callOnSchedule(began, index, call, latencies)
        : callAtOnce(call, latencies);
  }

  private long callAtOnce(Runnable call, Histogram latencies) {
    int timedOneIn = pattern.timedOneIn();
    long count = 0;
    do {
      long before = System.nanoTime();
      call.run();
      latencies.recordValue(System.nanoTime() - before);
      for (int i = 1; i < timedOneIn; i++) {
        call.run();
      }
      count += timedOneIn;
    } while (!stopped && lengthNanos > 0);
    return count;
  }

  private long callOnSchedule(long began, int index, Runnable call, Histogram latencies) {
    double gapNanos = 1e9 / pattern.callsPerSecond();
    long count = 0;
    for (long turn = index;
        turn * gapNanos < lengthNanos && failure.get() == null;
        turn += pattern.threads()) {
      long due = began + (long) (turn * gapNanos);
      for (long early = due - System.nanoTime(); early > 0; early = due - System.nanoTime()) {
        LockSupport.parkNanos(early);
      }
      call.run();
      latencies.recordValue(System.nanoTime() - due);
      count++;
    }
    return count;
  }
}
