package io.asymkv.bench.micro;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.Batch;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.frontend.sdk.Client;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** One thread on an embedded store whose cache holds all keys. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(NANOSECONDS)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters and calls open().
public class HotPaths {
  private static final int BATCH = 1024;

  @Param("")
  String directory;

  @Param("1000000")
  int keys;

  private final SplittableRandom random = new SplittableRandom(1);
  private Pairs data;
  private Client client;
  private AsymKv store;

  @Setup
  public void open() {
    data = Pairs.inKeyOrder(keys);
    client = Client.connect(AsymKv.withCache("file:" + directory, data.ampleCacheBytes()));
    store = new AsymKv(client);
    store.load(data);
    store.warm(data);
  }

  @TearDown
  public void close() {
    store.close();
  }

  /** A get of any key, which mostly waits for the processor's caches. */
  @Benchmark
  public byte @Nullable [] cachedGet() {
    return store.table().get(data.key(random.nextInt(keys)));
  }

  /** A get among 64 keys, which shows the length of the path alone. */
  @Benchmark
  public byte @Nullable [] hotGet() {
    return store.table().get(data.key(random.nextInt(64) * (keys / 64)));
  }

  /** One write's share of committing a batch, folding it and replaying the fold. */
  @Benchmark
  @OperationsPerInvocation(BATCH)
  public void fold() {
    Batch batch = new Batch();
    for (int i = 0; i < BATCH; i++) {
      byte[] key = data.key(random.nextInt(keys));
      batch.put(store.table(), key, Pairs.value(key, random.nextLong()));
    }
    client.write(batch);
    client.awaitFolded();
  }
}
