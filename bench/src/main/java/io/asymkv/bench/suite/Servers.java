package io.asymkv.bench.suite;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.ProcessorTime;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Checkpoints;
import io.asymkv.bench.subject.Client;
import io.asymkv.bench.subject.Dataset;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.StoreUnderTest;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A loaded store's servers: how a client reaches them, and how they are watched.
 *
 * @param name the store's in the tables
 */
public record Servers<S extends StoreUnderTest>(
    String name, Client.Connector<S> connector, UnaryOperator<Contender> watcher) {

  /** AsymKV's daemons, for front-ends whose caches have room for all the data. */
  static Servers<AsymKv> of(String url, Dataset data, Path pool, List<Daemon> daemons) {
    List<Long> pids = daemons.stream().map(Daemon::pid).toList();
    return new Servers<>(
        AsymKv.NAME,
        AsymKv.connector(url, data.ampleCacheBytes()),
        contender -> ProcessorTime.ofServers(pids, Checkpoints.counted(pool, contender)));
  }

  public static Servers<Redis> of(Redis redis) {
    return new Servers<>(redis.name(), redis.connector(), redis::watched);
  }

  /** Adds what the servers did to a contender's samples. */
  public Contender watched(Contender contender) {
    return watcher.apply(contender);
  }
}
