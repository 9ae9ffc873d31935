package io.asymkv.bench.compare;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.Run;
import io.asymkv.micrometer.StoreMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;

@Command(name = "metrics", description = "Runs AsymKV with its metrics against itself without.")
public final class Metered extends Benchmark {
  private static final double TARGET = 0.97;

  @Override
  protected List<Row> rows(Run run) {
    Pairs data = Pairs.inKeyOrder(run.keys());
    Lazy<AsymKv> plain = new Lazy<>(() -> start(run, data, List.of()));
    Lazy<AsymKv> watched = new Lazy<>(() -> start(run, data, List.of("--http", "127.0.0.1:0")));
    Workload gets = Workload.cachedGets(data, 1);
    Workload puts = Workload.puts(data, 16);
    // A cached get never reaches the back-end, so both contenders can share one cache.
    return List.of(
        new Row(
            "get-cached", () -> race(run, "Cached get, 1 thread", gets, plain.get(), plain.get())),
        new Row(
            "put-16",
            () -> race(run, "Durable put, 16 threads", puts, watched.get(), plain.get())));
  }

  private static AsymKv start(Run run, Pairs data, List<String> options)
      throws IOException, InterruptedException {
    List<Object> arguments =
        new ArrayList<>(List.of("backend", "--dir", run.workspace().directory("pool")));
    arguments.addAll(options);
    String url = run.daemon(arguments.toArray()).url();
    return run.warmed(AsymKv.connect(url, data.ampleCacheBytes()), data);
  }

  private static void race(Run run, String work, Workload workload, AsymKv watched, AsymKv plain)
      throws IOException, InterruptedException {
    PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    Contender metered =
        new Contender(
            "With metrics",
            length -> {
              try (StoreMetrics metrics = new StoreMetrics(watched.store())) {
                metrics.bindTo(registry);
                return watched.measure(workload, length);
              }
            });
    run.race(work + ", with metrics", TARGET, metered, plain.running(workload).named("Without"));
  }
}
