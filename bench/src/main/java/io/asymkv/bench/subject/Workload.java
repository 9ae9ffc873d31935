package io.asymkv.bench.subject;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Concurrently;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;

/**
 * What callers do, and at what pace.
 *
 * @param call makes a caller's call, which is then run again and again
 */
public record Workload(CallPattern pattern, Function<Caller, Runnable> call) {
  private static final int TIMED_ONE_IN = 64;
  private static final int MIX_PUTS_ONE_IN = 20;

  /** Names one of the workloads below in a form that can be sent to another process. */
  public interface Plan extends Serializable {
    Workload on(Pairs data, int threads);
  }

  /** What belongs to one thread, whose index counts from 0. */
  public record Caller(int index, Session session, RandomGenerator random) {
    byte[] anyKey(Dataset data) {
      return data.key(random.nextInt(data.size()));
    }

    Session.Pair anyPut(Pairs data) {
      byte[] key = anyKey(data);
      return new Session.Pair(key, Pairs.value(key, random.nextLong()));
    }
  }

  /** Gives uniformly drawn keys new values. */
  public static Workload puts(Pairs data, int threads) {
    return new Workload(
        CallPattern.of(threads),
        caller ->
            () -> {
              Session.Pair put = caller.anyPut(data);
              caller.session().put(put.key(), put.value());
            });
  }

  /** The same, with each thread starting {@code depth} puts before it waits for them. */
  public static Workload pipelinedPuts(Pairs data, int threads, int depth) {
    return new Workload(
        CallPattern.of(threads).pipelined(depth),
        caller ->
            () -> {
              List<Session.Pair> puts = new ArrayList<>(depth);
              while (puts.size() < depth) {
                puts.add(caller.anyPut(data));
              }
              caller.session().pipeline(puts);
            });
  }

  /** Reads uniformly drawn keys, and verifies their values. */
  public static Workload gets(Pairs data, int threads) {
    return new Workload(
        CallPattern.of(threads),
        caller ->
            () -> {
              byte[] key = caller.anyKey(data);
              Pairs.verify(key, caller.session().get(key));
            });
  }

  /** The same for a cache that holds all keys, where only a sample can be timed without harm. */
  public static Workload cachedGets(Pairs data, int threads) {
    return gets(data, threads).withPattern(pattern -> pattern.timingOneIn(TIMED_ONE_IN));
  }

  /** 95% {@link #gets} and 5% {@link #puts}, drawn anew for each call. */
  public static Workload mostlyGets(Pairs data, int threads) {
    return new Workload(
        CallPattern.of(threads),
        caller -> {
          Runnable get = gets(data, threads).call().apply(caller);
          Runnable put = puts(data, threads).call().apply(caller);
          return () -> (caller.random().nextInt(MIX_PUTS_ONE_IN) == 0 ? put : get).run();
        });
  }

  /**
   * Turns each call into a burst: so many virtual threads are started, and then all make the call
   * once. They share a session, so the store's sessions must be thread-safe.
   */
  public Workload inBurstsOf(int virtualThreads) {
    return new Workload(
        pattern.pipelined(virtualThreads), caller -> () -> burst(caller, virtualThreads));
  }

  private void burst(Caller caller, int virtualThreads) {
    CompletableFuture<Boolean> start = new CompletableFuture<>();
    List<Callable<Boolean>> calls = new ArrayList<>(virtualThreads);
    AtomicInteger starting = new AtomicInteger(virtualThreads);
    for (int i = 0; i < virtualThreads; i++) {
      RandomGenerator random = new SplittableRandom(caller.random().nextLong());
      Runnable once = call.apply(new Caller(i, caller.session(), random));
      calls.add(
          () -> {
            if (starting.decrementAndGet() == 0) {
              start.complete(true);
            }
            start.join();
            once.run();
            return true;
          });
    }
    try {
      Concurrently.call(calls);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("A burst was interrupted.", e);
    }
  }

  /** The same calls at another pace. */
  public Workload withPattern(UnaryOperator<CallPattern> change) {
    return new Workload(change.apply(pattern), call);
  }
}
