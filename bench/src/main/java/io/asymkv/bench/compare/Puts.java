package io.asymkv.bench.compare;

import io.asymkv.bench.measure.Series;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.report.Ratio;
import io.asymkv.bench.report.Target;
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
  private final LoadedStores stage;
  private final Pairs data;
  private @Nullable Series peak;

  Puts(Run run, LoadedStores stage, Pairs data) {
    this.run = run;
    this.stage = stage;
    this.data = data;
  }

  void fromOneThread() throws IOException, InterruptedException {
    String work = "Durable put, 1 thread";
    Workload puts = Workload.puts(data, 1);
    try (Floor floor = new Floor(run.lab().directory("floor"))) {
      List<Series> all =
          run.measure(
              work,
              stage.overTcp(puts),
              floor.contender(),
              stage.jedis(puts),
              stage.redisBenchmark().sets(puts.pace()));
      run.compare(work, 1.2, all.get(0), Series.fastest(all.subList(2, 4)));
      run.atMost(1.3, work + ", p50",
                  Figure.latency("AsymKV", all.get(0), 50),
                  Figure.latency("The floor", all.get(1), 50));
    }
  }

  void fromManyThreads() throws IOException, InterruptedException {
    peak = againstRedis("Durable put, 16 threads", 1.5, Workload.puts(data, MANY));
  }

  void asynchronous() throws IOException, InterruptedException {
    againstRedis(
        "Durable puts, 16 pipelines of 64", 1, Workload.pipelinedPuts(data, MANY, PIPELINE));
  }

  private Series againstRedis(String work, double target, Workload puts)
      throws IOException, InterruptedException {
    return run.race(
            work,
            target,
            stage.overTcp(puts),
            stage.jedis(puts),
            stage.redisBenchmark().sets(puts.pace()))
        .getFirst();
  }

  void embedded(int threads) throws IOException, InterruptedException {
    Workload puts = Workload.puts(data, threads);
    run.race(
        "Durable put, embedded, " + puts.pace().callers(),
        1.5,
        stage.embedded(puts),
        stage.rocks(puts));
  }

  /** The peak is that of 16 threads. Redis gets the same arrivals, to show the machine's share. */
  void atHalfThePeak() throws IOException, InterruptedException {
    Workload puts = Workload.puts(data, MANY);
    Series flatOut =
        peak != null
            ? peak
            : run.measure("Durable put, 16 threads", stage.overTcp(puts)).getFirst();
    Workload paced = puts.paced(pace -> pace.arrivingAt(flatOut.rate().median() / 2));
    String work = "Puts at half the peak rate";
    List<Series> all =
        run.schedule()
            .times(TAIL_LENGTHS)
            .inTurn(List.of(stage.overTcp(paced), stage.jedis(paced)));
    all.forEach(series -> run.report().add(work, series));
    Series ours = all.getFirst();
    run.atMost(10, work + ", through " + ours.effort().checkpoints() + " checkpoints",
                Figure.latency("p99.9", ours, 99.9),
                Figure.latency("p50", ours, 50));
  }
}
