package io.asymkv.bench.compare;

import io.asymkv.bench.clients.ClientRows;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Schedule;
import io.asymkv.bench.measure.Series;
import io.asymkv.bench.measure.WorkCounts;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.Run;
import io.asymkv.bench.ycsb.Mix;
import io.asymkv.bench.ycsb.Records;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;

@Command(name = "compare", description = "Runs AsymKV, Redis and RocksDB in turn.")
public final class Compare extends Benchmark {
  private static final int YCSB_THREADS = 16;

  /** Several JVMs on two cores compile for about 15 s. */
  private static final double CLIENTS_WARM_UP_SECONDS = 20;

  private static final double FRESH_CLIENTS_SECONDS = 10;

  /** What stands in for either of those in a quick run. */
  private static final double QUICK_SECONDS = 1;

  @Override
  protected Size size(boolean quick) {
    return quick ? new Size(100_000, 0.4, 2) : super.size(false);
  }

  /** Reads come first, while RocksDB's data is still in one sorted run. */
  @Override
  protected List<Row> rows(Run run) {
    Pairs data = Pairs.inKeyOrder(run.keys());
    LoadedStores stores = LoadedStores.inRandomOrder(run, data);
    Gets gets = new Gets(run, stores, data);
    Puts puts = new Puts(run, stores, data);
    Fills fills = new Fills(run);
    LargerData larger = new LargerData(run, stores, data);
    Lazy<LoadedStores> records =
        new Lazy<>(() -> LoadedStores.inRandomOrder(run, new Records(run.keys())));
    List<Row> rows =
        new ArrayList<>(
            List.of(
                new Row("get-small-cache", gets::withSmallCache),
                new Row("get-cached", gets::cached),
                new Row("put-1", puts::fromOneThread),
                new Row("put-16", puts::fromManyThreads),
                new Row("put-tail", puts::atHalfThePeak),
                new Row("put-paced-1000", () -> puts.paced(1000)),
                new Row("put-paced-10000", () -> puts.paced(10_000)),
                new Row("put-async", puts::asynchronous),
                new Row("embedded-1", () -> puts.embedded(1)),
                new Row("embedded-16", () -> puts.embedded(16)),
                new Row("ycsb-a", () -> againstRedis(run, records.get(), Mix.A)),
                new Row("ycsb-b", () -> againstRedis(run, records.get(), Mix.B)),
                new Row("ycsb-c", () -> againstRedis(run, records.get(), Mix.C)),
                new Row("ycsb-f", () -> againstRedis(run, records.get(), Mix.F)),
                new Row("ycsb-d", () -> againstRedis(run, records.get(), Mix.D)),
                new Row("ycsb-e", () -> againstRocks(run, records.get(), Mix.E)),
                new Row("large-get", larger::gets),
                new Row("large-put", larger::puts),
                new Row("large-restart", larger::restart),
                new Row("fill-small", fills::smallValues),
                new Row("fill-large", fills::largeValues),
                new Row("fill-import", fills::importing),
                new Row("fill-embedded", fills::embedded)));
    rows.addAll(clientRows(run, stores, data));
    return rows;
  }

  private List<Row> clientRows(Run run, LoadedStores stores, Pairs data) {
    Size size = size(isQuick());
    double warmUp = isQuick() ? QUICK_SECONDS : CLIENTS_WARM_UP_SECONDS;
    double first = isQuick() ? QUICK_SECONDS : FRESH_CLIENTS_SECONDS;
    Schedule fresh = schedule(new Size(size.keys(), first, size.repeats()), warmUp);
    return ClientRows.of(run.on(schedule(size, warmUp)), fresh, stores, data);
  }

  private static void againstRedis(Run run, LoadedStores stores, Mix mix)
      throws IOException, InterruptedException {
    Contender ours = mix.verified(run.keys(), YCSB_THREADS, stores::overTcp);
    Contender redis = mix.verified(run.keys(), YCSB_THREADS, stores::jedis);
    run.race("YCSB " + mix + ", 16 threads", 2, ours, redis);
  }

  private static void againstRocks(Run run, LoadedStores stores, Mix mix)
      throws IOException, InterruptedException {
    Contender ours = mix.verified(run.keys(), YCSB_THREADS, stores::embedded);
    Contender rocks = mix.verified(run.keys(), YCSB_THREADS, stores::rocks);
    run.race("YCSB " + mix + ", embedded, 16 threads", 1, ours, rocks);
  }

  /** The rows that read uniformly drawn keys. */
  private record Gets(Run run, LoadedStores stores, Pairs data) {
    void cached() throws IOException, InterruptedException {
      String work = "Cached get, 1 thread";
      Workload gets = Workload.gets(data, 1);
      Workload sampled = Workload.cachedGets(data, 1);
      Contender ours = stores.overTcp(sampled);
      Contender rocks = stores.rocks(sampled);
      Contender jedis = stores.jedis(gets);
      Contender benchmark = stores.redisBenchmark().gets(gets.pattern());
      List<Series> all = run.measure(work, ours, rocks, jedis, benchmark);
      run.compare(work, 50, all.get(0), Series.fastest(all.subList(2, 4)));
      run.compare(work, 3, all.get(0), all.get(1));
    }

    void withSmallCache() throws IOException, InterruptedException {
      Workload gets = Workload.gets(data, 16);
      Contender ours = stores.overTcp(gets, data.smallCacheBytes());
      Contender jedis = stores.jedis(gets);
      Contender benchmark = stores.redisBenchmark().gets(gets.pattern());
      List<Series> all = run.race("Get with a 10% cache, 16 threads", 1.5, ours, jedis, benchmark);
      Figure trips =
          Figure.count("Round trips", all.getFirst().perOperation(WorkCounts::readTrips));
      run.atMost(1.1, "Round trips per get with a 10% cache", trips, Figure.count("Gets", 1));
    }
  }
}
