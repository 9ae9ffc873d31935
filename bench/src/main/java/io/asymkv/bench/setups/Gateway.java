package io.asymkv.bench.setups;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Pace;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Checkpoints;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.RedisBenchmark;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.Row;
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
  private static final Pace PLAIN = Pace.of(16);
  private static final Pace PIPELINED = PLAIN.pipelined(64);

  private record Rivals(Run run, Path pool, RedisBenchmark gateway, RedisBenchmark redis) {
    static Rivals start(Run run) throws IOException, InterruptedException {
      Path pool = run.lab().directory("pool");
      String url = AsymKv.withCache("file:" + pool, Pairs.inKeyOrder(run.keys()).ampleCacheBytes());
      Daemon gateway =
          run.own(new Daemon(run.lab(), List.of(), List.of("gateway", "--store", url)));
      return new Rivals(
          run,
          pool,
          RedisBenchmark.ofGateway(run.lab(), gateway.port(), run.keys()),
          RedisBenchmark.of(run.lab(), run.own(Redis.start(run.lab())), run.keys()));
    }

    void race(String work, BiFunction<RedisBenchmark, Pace, Contender> requests, Pace pace)
        throws IOException, InterruptedException {
      run.race(
          work,
          0.8,
          Checkpoints.counted(pool, requests.apply(gateway, pace)),
          requests.apply(redis, pace));
    }
  }

  @Override
  protected List<Row> rows(Run run) {
    Lazy<Rivals> rivals = new Lazy<>(() -> Rivals.start(run));
    return List.of(
        new Row(
            "get-plain", () -> rivals.get().race("GET, 16 clients", RedisBenchmark::gets, PLAIN)),
        new Row(
            "get-pipelined",
            () -> rivals.get().race("GET, 16 pipelines of 64", RedisBenchmark::gets, PIPELINED)),
        new Row(
            "set-plain", () -> rivals.get().race("SET, 16 clients", RedisBenchmark::sets, PLAIN)),
        new Row(
            "set-pipelined",
            () -> rivals.get().race("SET, 16 pipelines of 64", RedisBenchmark::sets, PIPELINED)));
  }
}
