package io.asymkv.bench.subject;

import io.asymkv.bench.measure.CallPattern;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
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

  /** The same calls at another pace. */
  public Workload withPattern(UnaryOperator<CallPattern> change) {
    return new Workload(change.apply(pattern), call);
  }
}
