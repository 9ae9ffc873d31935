package io.asymkv.bench.subject;

import io.asymkv.Batch;
import io.asymkv.Statistics;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.UnavailableException;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.measure.WorkCounts;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.function.ObjIntConsumer;

/** One table of AsymKV, through the SDK. */
public final class AsymKv extends StoreUnderTest implements Client<AsymKv> {
  public static final String NAME = "AsymKV";

  /** Fewer unfolded writes than this wait for a timer, which is no work worth timing. */
  static final int ONE_FOLD = 1024;

  private static final int BATCH_WRITES = 1000;
  private static final int BATCHES_UNDER_WAY = 8;
  private static final Duration POLL = Duration.ofMillis(1);
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final Store store;
  private final Table table;

  /** Takes over a store, and opens the B+tree that the plain workloads use. */
  public AsymKv(Store store) {
    this.store = store;
    this.table = store.table("bench");
  }

  public static AsymKv connect(String url, long cacheBytes) {
    return new AsymKv(Store.connect(withCache(url, cacheBytes)));
  }

  /** Does the same as {@link #connect}, in whichever process it is sent to. */
  public static Connector<AsymKv> connector(String url, long cacheBytes) {
    return () -> connect(url, cacheBytes);
  }

  /** Changes a URL so that every read asks the primary. */
  public static String withoutLeases(String url) {
    return url + (url.contains("?") ? "&" : "?") + "leases=off";
  }

  /** Adds a cache's size to a URL, and a timeout that back pressure will not reach. */
  public static String withCache(String url, long cacheBytes) {
    return "%s%scache=%d&timeout=%ds"
        .formatted(url, url.contains("?") ? "&" : "?", cacheBytes, PATIENCE.toSeconds());
  }

  public Store store() {
    return store;
  }

  public Table table() {
    return table;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public <R extends Serializable> R call(Job<? super AsymKv, R> job) throws InterruptedException {
    return job.run(this);
  }

  @Override
  public Session session() {
    return new TableSession(table);
  }

  @Override
  public void load(Dataset data) {
    write(data.size(), (batch, i) -> batch.put(table, data.key(i), data.value(i)));
  }

  /**
   * Has {@code writes} add to asynchronous batches for each index, and waits for their folds.
   *
   * @return the number of writes
   */
  public long write(int count, ObjIntConsumer<Batch> writes) {
    Queue<CompletableFuture<Void>> underWay = new ArrayDeque<>();
    long written = 0;
    for (int next = 0; next < count; ) {
      Batch batch = new Batch();
      while (next < count && batch.writes().size() < BATCH_WRITES) {
        writes.accept(batch, next++);
      }
      written += batch.writes().size();
      underWay.add(store.writeAsync(batch));
      if (underWay.size() > BATCHES_UNDER_WAY) {
        underWay.remove().join();
      }
    }
    underWay.forEach(CompletableFuture::join);
    awaitBelow(1, this::backlog);
    return written;
  }

  /** The clock runs on until less than one fold's worth of writes is unfolded. */
  @Override
  public Sample measure(Workload workload, Duration length) throws InterruptedException {
    return measure(workload, length, () -> awaitBelow(ONE_FOLD, this::backlog));
  }

  /** Measures with a clock that runs on until {@code drain} has seen to the backlog. */
  public Sample measure(Workload workload, Duration length, Runnable drain)
      throws InterruptedException {
    Statistics counters = store.statistics();
    long reads = counters.readRoundTrips();
    long writes = counters.writeRoundTrips();
    long foldTrips = counters.foldRoundTrips();
    long folds = counters.folds();
    AtomicLong readsAtEnd = new AtomicLong();
    AtomicLong backlog = new AtomicLong();
    Sample sample =
        drive(
            workload,
            length,
            () -> {
              readsAtEnd.set(counters.readRoundTrips());
              backlog.set(backlog());
              drain.run();
            });
    awaitBelow(1, this::backlog);
    long readsMade = readsAtEnd.get() - reads;
    long writesMade = counters.writeRoundTrips() - writes;
    long foldTripsMade = counters.foldRoundTrips() - foldTrips;
    long foldsMade = counters.folds() - folds;
    return sample.with(
        new WorkCounts(readsMade, writesMade, foldTripsMade, foldsMade, 0, backlog.get()));
  }

  /** Returns once fewer than {@code limit} writes are unfolded. */
  static void awaitBelow(int limit, LongSupplier backlog) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (backlog.getAsLong() >= limit) {
      if (System.nanoTime() - deadline > 0) {
        throw new UnavailableException(backlog.getAsLong() + " writes are not being folded.");
      }
      LockSupport.parkNanos(POLL.toNanos());
    }
  }

  /**
   * A front-end may not know of the latest writes and folds. A get under a read lease would not
   * catch it up, but a watch must begin at the primary's present position.
   */
  private long backlog() {
    table.watch(new byte[0]).close();
    return store.statistics().unfoldedWrites();
  }

  @Override
  public void close() {
    store.close();
  }
}
