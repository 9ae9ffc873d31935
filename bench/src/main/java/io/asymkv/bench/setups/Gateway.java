package io.asymkv.bench.setups;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Checkpoints;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.RedisBenchmark;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiFunction;
import picocli.CommandLine.Command;

@Command(
    name = "gateway",
    description =
        "Runs redis-benchmark against the gateway on an embedded store, and against Redis.")
public final class Gateway extends Benchmark {
  private static final CallPattern PLAIN = CallPattern.of(16);
  private static final CallPattern PIPELINED = PLAIN.pipelined(64);

  private record Stores(Run run, Path pool, RedisBenchmark gateway, RedisBenchmark redis) {
    static Stores start(Run run) throws IOException, InterruptedException {
      Path pool = run.workspace().directory("pool");
      String url = AsymKv.withCache("file:" + pool, Pairs.inKeyOrder(run.keys()).ampleCacheBytes());
      Daemon daemon = run.daemon("gateway", "--store", url);
      RedisBenchmark gateway = RedisBenchmark.ofGateway(run.workspace(), daemon, run.keys());
      Redis redis = run.own(Redis.start(run.workspace()));
      return new Stores(run, pool, gateway, RedisBenchmark.of(run.workspace(), redis, run.keys()));
    }

    void race(
        String work,
        BiFunction<RedisBenchmark, CallPattern, Contender> requests,
        CallPattern pattern)
        throws IOException, InterruptedException {
      Contender ours = Checkpoints.counted(pool, requests.apply(gateway, pattern));
      run.race(work, 1, ours, requests.apply(redis, pattern));
    }
  }

  @Override
  protected List<Row> rows(Run run) {
    Lazy<Stores> stores = new Lazy<>(() -> Stores.start(run));
    return List.of(
        new Row(
            "get-plain", () -> stores.get().race("GET, 16 clients", RedisBenchmark::gets, PLAIN)),
        new Row(
            "get-pipelined",
            () -> stores.get().race("GET, 16 pipelines of 64", RedisBenchmark::gets, PIPELINED)),
        new Row(
            "set-plain", () -> stores.get().race("SET, 16 clients", RedisBenchmark::sets, PLAIN)),
        new Row(
            "set-pipelined",
            () -> stores.get().race("SET, 16 pipelines of 64", RedisBenchmark::sets, PIPELINED)));
  }
}
