package io.asymkv.bench.suite;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Checkpoints;
import io.asymkv.bench.subject.Client;
import io.asymkv.bench.subject.Dataset;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.RedisBenchmark;
import io.asymkv.bench.subject.Rocks;
import io.asymkv.bench.subject.Shuffled;
import io.asymkv.bench.subject.StoreUnderTest;
import io.asymkv.bench.subject.Workload;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The stores that hold one data set. Each is started and loaded when a row first needs it. */
public final class LoadedStores {
  /** Loading in random order comes back to every block, so it takes what cache the heap allows. */
  private static final long MOST_LOADING_CACHE_BYTES = Runtime.getRuntime().maxMemory() / 4;

  private final Run run;
  private final Dataset data;
  private final Dataset loadingOrder;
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

  /** For data whose keys ascend, loaded as they are. */
  public static LoadedStores inKeyOrder(Run run, Dataset data) {
    return new LoadedStores(run, data, data);
  }

  /** For data whose keys ascend, loaded in a random order that is the same for every store. */
  public static LoadedStores inRandomOrder(Run run, Dataset data) {
    return new LoadedStores(run, data, new Shuffled(data));
  }

  private LoadedStores(Run run, Dataset data, Dataset loadingOrder) {
    this.loadingOrder = loadingOrder;
    this.run = run;
    this.data = data;
    servedPool = new Lazy<>(() -> run.workspace().directory("pool"));
    embeddedPool = new Lazy<>(() -> run.workspace().directory("embedded"));
    backend = new Lazy<>(this::startBackend);
    embedded =
        new Lazy<>(
            () -> warmed(AsymKv.connect("file:" + embeddedPool.get(), data.ampleCacheBytes())));
    redis = new Lazy<>(() -> run.load(run.own(Redis.start(run.workspace())), loadingOrder));
    redisBenchmark = new Lazy<>(() -> RedisBenchmark.of(run.workspace(), redis.get(), data.size()));
    rocks =
        new Lazy<>(
            () -> warmed(new Rocks(run.workspace().directory("rocksdb"), data.ampleCacheBytes())));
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

  /** Adds the back-end's checkpoints and processor time to a contender's samples. */
  public Contender watched(Contender contender) throws IOException, InterruptedException {
    return served().watched(contender);
  }

  /** The loaded back-end, for clients in other processes. */
  public Servers<AsymKv> asymKvServers() throws IOException, InterruptedException {
    disconnect();
    return served();
  }

  /** The same, for front-ends that take no read leases. */
  public Client.Connector<AsymKv> withoutLeases() throws IOException, InterruptedException {
    return AsymKv.connector(AsymKv.withoutLeases(backend().url()), data.ampleCacheBytes());
  }

  /** The loaded Redis, for clients in other processes. */
  public Servers<Redis> redisServers() throws IOException, InterruptedException {
    return Servers.of(redis.get());
  }

  /** AsymKV in this process, with all the data in its cache. */
  public Contender embedded(Workload workload) throws IOException, InterruptedException {
    return Checkpoints.counted(embeddedPool.get(), embedded.get().running(workload));
  }

  public Contender jedis(Workload workload) throws IOException, InterruptedException {
    return redis.get().watched(redis.get().running(workload));
  }

  public RedisBenchmark redisBenchmark() throws IOException, InterruptedException {
    return redisBenchmark.get();
  }

  /** RocksDB, with a cache as large as AsymKV's and all the data in it. */
  public Contender rocks(Workload workload) throws IOException, InterruptedException {
    return rocks.get().running(workload);
  }

  private Servers<AsymKv> served() throws IOException, InterruptedException {
    Daemon daemon = backend.get();
    return Servers.of(daemon.url(), data, servedPool.get(), List.of(daemon));
  }

  private <S extends StoreUnderTest> S warmed(S store) throws InterruptedException {
    run.load(run.own(store), loadingOrder).warm(data);
    return store;
  }

  private Daemon startBackend() throws IOException, InterruptedException {
    Daemon daemon = run.daemon("backend", "--dir", servedPool.get());
    run.own(this::disconnect);
    load(run, daemon.url(), loadingOrder);
    return daemon;
  }

  /** Loads AsymKV through a front-end that then leaves. */
  static void load(Run run, String url, Dataset data) throws InterruptedException {
    long cacheBytes = Math.min(data.ampleCacheBytes(), MOST_LOADING_CACHE_BYTES);
    try (AsymKv loader = AsymKv.connect(url, cacheBytes)) {
      run.load(loader, data);
    }
  }

  private void disconnect() {
    if (connection != null) {
      connection.close();
      connection = null;
    }
  }
}
