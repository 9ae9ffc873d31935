package io.asymkv.bench.compare;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Series;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows that durably overwrite uniformly drawn keys. */
final class Puts {
  private static final int MANY = 16;
  private static final int PIPELINE = 64;

  /** At half the rate, a run needs to be longer to meet as many checkpoints. */
  private static final int TAIL_LENGTHS = 2;

  private final Run run;
  private final LoadedStores stores;
  private final Pairs data;
  private @Nullable Series peak;

  Puts(Run run, LoadedStores stores, Pairs data) {
    this.run = run;
    this.stores = stores;
    this.data = data;
  }

  void fromOneThread() throws IOException, InterruptedException {
    String work = "Durable put, 1 thread";
    Workload puts = Workload.puts(data, 1);
    try (Floor floor = new Floor(run.workspace().directory("floor"))) {
      Contender ours = stores.overTcp(puts);
      Contender least = floor.contender();
      Contender jedis = stores.jedis(puts);
      Contender benchmark = stores.redisBenchmark().sets(puts.pattern());
      List<Series> all = run.measure(work, ours, least, jedis, benchmark);
      run.compare(work, 1.3, all.get(0), Series.fastest(all.subList(2, 4)));
      Figure median = Figure.latency("AsymKV", all.get(0), 50);
      run.atMost(1.3, work + ", p50", median, Figure.latency("The floor", all.get(1), 50));
    }
  }

  void fromManyThreads() throws IOException, InterruptedException {
    String work = "Durable put, 16 threads";
    List<Series> all = againstRedis(work, 2, Workload.puts(data, MANY));
    peak = all.getFirst();
    run.atMost(
        1,
        work + ", processor time",
        Figure.processorTime(all.get(0)),
        Figure.processorTime(all.get(1)));
  }

  /** Both get the same arrivals, well below the peak of either. */
  void paced(int perSecond) throws IOException, InterruptedException {
    String work = "Puts at " + Figure.format(perSecond) + " a second";
    Workload puts = Workload.puts(data, MANY).withPattern(pace -> pace.arrivingAt(perSecond));
    List<Series> all = run.measure(work, stores.overTcp(puts), stores.jedis(puts));
    run.atMost(
        1.25,
        work + ", p99",
        Figure.latency(all.get(0).name(), all.get(0), 99),
        Figure.latency(all.get(1).name(), all.get(1), 99));
  }

  void asynchronous() throws IOException, InterruptedException {
    againstRedis(
        "Durable puts, 16 pipelines of 64", 1.5, Workload.pipelinedPuts(data, MANY, PIPELINE));
  }

  private List<Series> againstRedis(String work, double target, Workload puts)
      throws IOException, InterruptedException {
    Contender ours = stores.overTcp(puts);
    Contender jedis = stores.jedis(puts);
    Contender benchmark = stores.redisBenchmark().sets(puts.pattern());
    return run.race(work, target, ours, jedis, benchmark);
  }

  void embedded(int threads) throws IOException, InterruptedException {
    Workload puts = Workload.puts(data, threads);
    String work = "Durable put, embedded, " + puts.pattern().callers();
    run.race(work, 1.5, stores.embedded(puts), stores.rocks(puts));
  }

  /** The peak is that of 16 threads. Redis gets the same arrivals, to show the machine's share. */
  void atHalfThePeak() throws IOException, InterruptedException {
    Workload puts = Workload.puts(data, MANY);
    Series flatOut =
        peak != null
            ? peak
            : run.measure("Durable put, 16 threads", stores.overTcp(puts)).getFirst();
    Workload paced = puts.withPattern(pattern -> pattern.arrivingAt(flatOut.rate().median() / 2));
    String work = "Puts at half the peak rate";
    List<Contender> contenders = List.of(stores.overTcp(paced), stores.jedis(paced));
    List<Series> all = run.schedule().times(TAIL_LENGTHS).inTurn(contenders);
    all.forEach(series -> run.report().add(work, series));
    Series ours = all.getFirst();
    String title = work + ", through " + ours.counts().checkpoints() + " checkpoints";
    run.atMost(10, title, Figure.latency("p99.9", ours, 99.9), Figure.latency("p50", ours, 50));
  }
}
