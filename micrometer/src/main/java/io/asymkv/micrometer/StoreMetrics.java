package io.asymkv.micrometer;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.InvalidRequestException;
import io.asymkv.Statistics;
import io.asymkv.Store;
import io.asymkv.engine.Metered;
import io.asymkv.engine.MetricsListener;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The meters of one {@link Store}, all named {@code asymkv.sdk.*}.
 *
 * {@snippet :
 * new StoreMetrics(store).bindTo(registry);
 * }
 *
 * Counters are exact, and are read only when the registry asks. Latencies are sampled. A store
 * reports to the last of these that was made for it, which may be bound to several registries.
 */
public final class StoreMetrics implements MeterBinder, AutoCloseable {
  private static final int READS_PER_SAMPLE = 128;
  private static final int COMMITS_PER_SAMPLE = 8;

  /** From a microsecond to four seconds, each four times the one before. */
  private static final Duration[] BUCKETS =
      IntStream.range(0, 12)
          .mapToObj(i -> Duration.ofNanos(1000L << (2 * i)))
          .toArray(Duration[]::new);

  private record Binding(MeterRegistry registry, Timer reads, Timer writes, List<Meter> all) {}

  private final Metered metered;
  private final Statistics statistics;
  private final Tags tags;
  private final LongAdder hits = new LongAdder();
  private final LongAdder misses = new LongAdder();
  private final LongAdder writes = new LongAdder();
  private final LongAdder commits = new LongAdder();
  private final LongAdder leaseChanges = new LongAdder();
  private final List<Binding> bindings = new CopyOnWriteArrayList<>();

  /** Starts counting. The tags tell several stores in one registry apart. */
  public StoreMetrics(Store store, Tag... tags) {
    if (!(store instanceof Metered own)) {
      throw new InvalidRequestException("Only a store from Store.connect has metrics.");
    }
    this.metered = own;
    this.statistics = store.statistics();
    this.tags = Tags.of(tags);
    own.setMetrics(new Listener());
  }

  private final class Listener implements MetricsListener {
    @Override
    public void read(boolean asked, long beganAt) {
      (asked ? misses : hits).increment();
      if (ThreadLocalRandom.current().nextInt(READS_PER_SAMPLE) == 0) {
        long nanos = System.nanoTime() - beganAt;
        bindings.forEach(binding -> binding.reads().record(nanos, NANOSECONDS));
      }
    }

    @Override
    public void committed(int count, long nanos) {
      writes.add(count);
      commits.increment();
      if (ThreadLocalRandom.current().nextInt(COMMITS_PER_SAMPLE) == 0) {
        bindings.forEach(binding -> binding.writes().record(nanos, NANOSECONDS));
      }
    }

    @Override
    public void leaseChanged() {
      leaseChanges.increment();
    }
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    Timer reading = latency(registry, "read");
    Timer writing = latency(registry, "write");
    String reads = "Reads, by whether they did without a round trip.";
    String leases = "Changes of a lease's epoch or exclusivity.";
    String unfolded = "Writes that wait for a fold.";
    String exclusive = "1 while it is the only writer.";
    List<Meter> all =
        List.of(
            reading,
            writing,
            counter(registry, "reads", reads, m -> m.hits.sum(), "cache", "hit"),
            counter(registry, "reads", reads, m -> m.misses.sum(), "cache", "miss"),
            counter(registry, "writes", "Committed puts and deletes.", m -> m.writes.sum()),
            counter(registry, "commits", "The records that carried them.", m -> m.commits.sum()),
            roundTrips(registry, "read", m -> m.statistics.readRoundTrips()),
            roundTrips(registry, "write", m -> m.statistics.writeRoundTrips()),
            roundTrips(registry, "fold", m -> m.statistics.foldRoundTrips()),
            counter(registry, "folds", "Folds completed.", m -> m.statistics.folds()),
            counter(registry, "lease.changes", leases, m -> m.leaseChanges.sum()),
            gauge(registry, "unfolded.writes", unfolded, Statistics::unfoldedWrites),
            gauge(registry, "cache.bytes", "The size of the cache.", Statistics::cacheBytes),
            gauge(registry, "exclusive", exclusive, s -> s.isExclusive() ? 1 : 0));
    bindings.add(new Binding(registry, reading, writing, all));
  }

  private Timer latency(MeterRegistry registry, String operation) {
    return Timer.builder("asymkv.sdk.latency")
        .description("How long a sample of reads and of commits took.")
        .tags(tags.and("operation", operation))
        .serviceLevelObjectives(BUCKETS)
        .register(registry);
  }

  private Meter counter(
      MeterRegistry registry,
      String name,
      String help,
      ToDoubleFunction<StoreMetrics> count,
      String... more) {
    return FunctionCounter.builder("asymkv.sdk." + name, this, count)
        .description(help)
        .tags(tags.and(more))
        .register(registry);
  }

  private Meter roundTrips(
      MeterRegistry registry, String purpose, ToDoubleFunction<StoreMetrics> count) {
    return counter(registry, "round.trips", "Round trips to primaries.", count, "purpose", purpose);
  }

  private Meter gauge(
      MeterRegistry registry, String name, String help, ToDoubleFunction<Statistics> value) {
    return Gauge.builder("asymkv.sdk." + name, statistics, value)
        .description(help)
        .tags(tags)
        .register(registry);
  }

  /** Stops counting, and takes the meters out of their registries. The store stays open. */
  @Override
  public void close() {
    metered.setMetrics(null);
    bindings.forEach(binding -> binding.all().forEach(binding.registry()::remove));
    bindings.clear();
  }
}
