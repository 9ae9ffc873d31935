package io.asymkv.bench.setups;

import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.ReplicatedStores;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
    name = "mirror",
    description = "Runs a back-end with a mirror, and Redis with a replica and WAIT 1.")
public final class Mirrored extends Benchmark {
  /** Both stores, each with two loaded copies. */
  private record Stores(Pairs data, ReplicatedStores servers, AsymKv cluster) {}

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
    Redis redis = stores.servers().redis();
    run.race(
        "Durable put on two copies, " + puts.pattern().callers(),
        1.5,
        stores.servers().asymKv().watched(stores.cluster().running(puts)),
        redis.watched(redis.running(puts)));
  }

  private static Stores start(Run run) throws IOException, InterruptedException {
    Pairs data = Pairs.inKeyOrder(run.keys());
    ReplicatedStores servers = ReplicatedStores.start(run, data, 2);
    AsymKv cluster = run.own(servers.asymKv().connector().connect());
    cluster.warm(data);
    return new Stores(data, servers, cluster);
  }
}
