package io.asymkv.bench.setups;

import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Checkpoints;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
    name = "mirror",
    description = "Runs a back-end with a mirror, and Redis with a replica and WAIT 1.")
public final class Mirrored extends Benchmark {
  /** Both stores, each with two loaded copies. */
  private record Stores(Pairs data, Path pool, AsymKv cluster, Redis redis) {}

  @Override
  protected List<Row> rows(Run run) {
    Lazy<Stores> stores = new Lazy<>(() -> start(run));
    return List.of(
        new Row("put-1", () -> race(run, stores.get(), 1)),
        new Row("put-16", () -> race(run, stores.get(), 16)));
  }

  private static void race(Run run, Stores stores, int threads)
      throws IOException, InterruptedException {
    Workload puts = Workload.puts(stores.data(), threads);
    run.race(
        "Durable put on two copies, " + puts.pattern().callers(),
        1.5,
        Checkpoints.counted(stores.pool(), stores.cluster().running(puts)),
        stores.redis().running(puts));
  }

  /** With a minimum of two copies in sync, no write can return without the mirror. */
  private static Stores start(Run run) throws IOException, InterruptedException {
    Pairs data = Pairs.inKeyOrder(run.keys());
    Path pool = run.workspace().directory("pool");
    Path zookeeper = run.workspace().directory("zookeeper");
    Path mirror = run.workspace().directory("mirror");
    String url = run.daemon("zookeeper", "--dir", zookeeper).url() + "/bench";
    run.daemon("backend", "--dir", pool, "--cluster", url, "--id", "primary");
    run.daemon("mirror", "--dir", mirror, "--cluster", url, "--id", "mirror");
    run.workspace().command("init", "--store", url, "--copies", 2, "--min-in-sync", 2);
    AsymKv cluster = run.warmed(AsymKv.connect(url, data.ampleCacheBytes()), data);
    Redis redis = run.load(run.own(Redis.startWithReplica(run.workspace())), data);
    return new Stores(data, pool, cluster, redis);
  }
}
