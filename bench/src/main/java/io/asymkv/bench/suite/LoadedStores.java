package io.asymkv.bench.suite;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Checkpoints;
import io.asymkv.bench.subject.Dataset;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.RedisBenchmark;
import io.asymkv.bench.subject.Rocks;
import io.asymkv.bench.subject.Workload;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The stores that hold one data set. Each is started and loaded when a row first needs it. */
public final class LoadedStores {
  private static final long LOADING_CACHE_BYTES = 16 << 20;

  private final Run run;
  private final Dataset data;
  private final Lazy<Path> servedPool;
  private final Lazy<Path> embeddedPool;
  private final Lazy<Daemon> backend;
  private final Lazy<AsymKv> embedded;
  private final Lazy<Redis> redis;
  private final Lazy<RedisBenchmark> redisBenchmark;
  private final Lazy<Rocks> rocks;

  /** The one connection to the back-end. A second would end its exclusive mode. */
  private @Nullable AsymKv connection;

  private long connectionCacheBytes;

  public LoadedStores(Run run, Dataset data) {
    this.run = run;
    this.data = data;
    servedPool = new Lazy<>(() -> run.workspace().directory("pool"));
    embeddedPool = new Lazy<>(() -> run.workspace().directory("embedded"));
    backend = new Lazy<>(this::startBackend);
    embedded =
        new Lazy<>(
            () ->
                run.warmed(
                    AsymKv.connect("file:" + embeddedPool.get(), data.ampleCacheBytes()), data));
    redis = new Lazy<>(() -> run.load(run.own(Redis.start(run.workspace())), data));
    redisBenchmark = new Lazy<>(() -> RedisBenchmark.of(run.workspace(), redis.get(), data.size()));
    rocks =
        new Lazy<>(
            () ->
                run.warmed(
                    new Rocks(run.workspace().directory("rocksdb"), data.ampleCacheBytes()), data));
  }

  /** The loaded back-end, after this object's front-end has disconnected from it. */
  public Daemon backend() throws IOException, InterruptedException {
    disconnect();
    return backend.get();
  }

  /** AsymKV over TCP, with all the data in its cache. */
  public Contender overTcp(Workload workload) throws IOException, InterruptedException {
    return overTcp(workload, data.ampleCacheBytes());
  }

  /** AsymKV over TCP. It serves until another size of cache is asked for. */
  public Contender overTcp(Workload workload, long cacheBytes)
      throws IOException, InterruptedException {
    if (connection == null || connectionCacheBytes != cacheBytes) {
      connection = AsymKv.connect(backend().url(), cacheBytes);
      connectionCacheBytes = cacheBytes;
      if (cacheBytes >= data.ampleCacheBytes()) {
        connection.warm(data);
      }
    }
    return watched(connection.running(workload));
  }

  /** Adds the back-end's checkpoints to a contender's samples. */
  public Contender watched(Contender contender) throws IOException, InterruptedException {
    return Checkpoints.counted(servedPool.get(), contender);
  }

  /** AsymKV in this process, with all the data in its cache. */
  public Contender embedded(Workload workload) throws IOException, InterruptedException {
    return Checkpoints.counted(embeddedPool.get(), embedded.get().running(workload));
  }

  public Contender jedis(Workload workload) throws IOException, InterruptedException {
    return redis.get().running(workload);
  }

  public RedisBenchmark redisBenchmark() throws IOException, InterruptedException {
    return redisBenchmark.get();
  }

  /** RocksDB, with a cache as large as AsymKV's and all the data in it. */
  public Contender rocks(Workload workload) throws IOException, InterruptedException {
    return rocks.get().running(workload);
  }

  private Daemon startBackend() throws IOException, InterruptedException {
    Daemon daemon = run.daemon("backend", "--dir", servedPool.get());
    run.own(this::disconnect);
    try (AsymKv loader = AsymKv.connect(daemon.url(), LOADING_CACHE_BYTES)) {
      run.load(loader, data);
    }
    return daemon;
  }

  private void disconnect() {
    if (connection != null) {
      connection.close();
      connection = null;
    }
  }
}
