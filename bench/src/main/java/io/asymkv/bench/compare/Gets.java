package io.asymkv.bench.compare;

import io.asymkv.bench.measure.Series;
import io.asymkv.bench.measure.WorkCounts;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.util.List;

/** The rows that read uniformly drawn keys. */
record Gets(Run run, LoadedStores stores, Pairs data) {
  void cached() throws IOException, InterruptedException {
    String work = "Cached get, 1 thread";
    Workload gets = Workload.gets(data, 1);
    Workload sampled = Workload.cachedGets(data, 1);
    List<Series> all =
        run.measure(
            work,
            stores.overTcp(sampled),
            stores.rocks(sampled),
            stores.jedis(gets),
            stores.redisBenchmark().gets(gets.pattern()));
    run.compare(work, 50, all.get(0), Series.fastest(all.subList(2, 4)));
    run.compare(work, 3, all.get(0), all.get(1));
  }

  void withSmallCache() throws IOException, InterruptedException {
    Workload gets = Workload.gets(data, 16);
    List<Series> all =
        run.race(
            "Get with a 10% cache, 16 threads",
            1.5,
            stores.overTcp(gets, data.smallCacheBytes()),
            stores.jedis(gets),
            stores.redisBenchmark().gets(gets.pattern()));
    run.atMost(
        1.1,
        "Round trips per get with a 10% cache",
        Figure.count("Round trips", all.getFirst().perOperation(WorkCounts::readTrips)),
        Figure.count("Gets", 1));
  }
}
