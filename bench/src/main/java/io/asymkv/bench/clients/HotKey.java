package io.asymkv.bench.clients;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.measure.Series;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Client;
import io.asymkv.bench.subject.Counter;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.StoreUnderTest;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** The rows in which all callers add to one key. After every turn the sum must equal the calls. */
record HotKey(Run run, LoadedStores stores, Pairs data) {
  private static final int VIRTUAL_THREADS = 10_000;

  void increments(int processes, double target) throws IOException, InterruptedException {
    Workload.Plan plan = (_, threads) -> Counter.increments(threads);
    try (Deployment<AsymKv> ours = Deployment.warm(run, stores.asymKvServers(), data, processes);
        Deployment<Redis> theirs = Deployment.warm(run, stores.redisServers(), data, processes)) {
      run.race(
          "Increment of one key, " + Deployment.callers(processes),
          target,
          Counter.verified(ours.clients().first(), ours.running(plan)),
          Counter.verified(theirs.clients().first(), theirs.running(plan)));
    }
  }

  void transactions(double target) throws IOException, InterruptedException {
    try (Deployment<AsymKv> ours = Deployment.warm(run, stores.asymKvServers(), data, 1)) {
      run.race(
          "Transactions on one key",
          target,
          transacting(ours, Deployment.THREADS),
          transacting(ours, 1));
    }
  }

  private static Contender transacting(Deployment<AsymKv> deployment, int threads) {
    Client<AsymKv> client = deployment.clients().first();
    Contender.Turn turn =
        length -> client.call(store -> store.measure(Counter.transactions(store, threads), length));
    return Counter.verified(client, deployment.taking(turn))
        .named(CallPattern.of(threads).callers());
  }

  /** A burst's latency is the time from the start of its first thread to the end of its last. */
  void bursts(double bound) throws IOException, InterruptedException {
    String work = Figure.format(VIRTUAL_THREADS) + " virtual threads, one call each";
    try (Deployment<AsymKv> ours = Deployment.warm(run, stores.asymKvServers(), data, 1)) {
      Contender increments = bursting(ours, (_, threads) -> Counter.increments(threads));
      List<Series> all =
          run.measure(
              work,
              Counter.verified(ours.clients().first(), increments).named("Increments"),
              bursting(ours, Workload::puts).named("Puts"));
      run.atMost(bound, work, burstTime(all.getFirst()), burstTime(all.getLast()));
    }
  }

  private static Figure burstTime(Series series) {
    return Figure.latency(series.name(), series, 50);
  }

  /** A run of no length makes one call, and leaves no backlog that would slow the next burst. */
  private static Contender bursting(Deployment<AsymKv> deployment, Workload.Plan plan) {
    Workload.Plan bursts = (keys, threads) -> plan.on(keys, threads).inBurstsOf(VIRTUAL_THREADS);
    Client.Job<StoreUnderTest, Sample> once = deployment.job(bursts, 1, Duration.ZERO);
    Client<AsymKv> client = deployment.clients().first();
    return deployment.taking(
        length -> {
          long end = System.nanoTime() + length.toNanos();
          Sample all = client.call(once);
          while (System.nanoTime() - end < 0) {
            all = all.followedBy(client.call(once));
          }
          return all;
        });
  }
}
