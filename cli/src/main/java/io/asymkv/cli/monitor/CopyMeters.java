package io.asymkv.cli.monitor;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.backend.pool.PoolUsage;
import io.asymkv.backend.primary.Primary;
import io.asymkv.mirror.node.CopyHealth;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.CopyReport.Role;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The meters of a node's copy of one partition. All but the latency read the last update. */
final class CopyMeters {
  private static final int COMMITS_PER_SAMPLE = 8;

  /** From 16 microseconds to half a second, each twice the one before. */
  private static final Duration[] BUCKETS =
      IntStream.range(0, 16).mapToObj(i -> Duration.ofNanos(16_000L << i)).toArray(Duration[]::new);

  private final MeterRegistry registry;
  private final Tags tags;
  private final Timer commits;

  /** Null once the copy has moved to another node. */
  private volatile @Nullable CopyHealth health;

  CopyMeters(MeterRegistry registry, int partition) {
    this.registry = registry;
    this.tags = Tags.of("partition", Integer.toString(partition));
    this.commits =
        Timer.builder("asymkv.commit.latency")
            .description("From an append's arrival until all in-sync copies have it, for a sample.")
            .tags(tags)
            .serviceLevelObjectives(BUCKETS)
            .register(registry);
    registerRole();
    registerPool();
  }

  private void registerRole() {
    gauge("primary", "1 on the primary.", h -> one(h.report().role() == Role.PRIMARY));
    gauge(
        "writable",
        "1 on a primary that takes writes.",
        h -> one(h.report().role() == Role.PRIMARY && h.report().note().isEmpty()));
    gauge(
        "damaged",
        "1 while the copy cannot be opened.",
        h -> one(h.report().role() == Role.DAMAGED));
    gauge(
        "diverged",
        "1 while the copy keeps committed writes that its leader lacks.",
        h -> one(h.diverged()));
    gauge(
        "partition.clock.offset.seconds",
        "On the primary, how far the partition's time is ahead of the time of day.",
        h -> h.report().service().clockOffsetMillis() / 1e3);
    gauge("epoch", "The last epoch that the copy knows.", ofContents(CopyReport.Contents::epoch));
    counter(
        "role.changes", "How often the copy began to lead or to follow.", CopyHealth::roleChanges);
    gauge(
        "copies.in.sync",
        "On the primary, the live in-sync copies with its own.",
        h -> h.metrics().copies());
    gauge(
        "copies.wanted",
        "On the primary, the copies that there should be.",
        h -> h.metrics().wantedCopies());
    gauge(
        "mirror.lag.bytes",
        "On the primary, the op log that its slowest connected mirror lacks.",
        h -> h.metrics().mirrorLagBytes());
    gauge(
        "primary.lease.seconds",
        "What is left of the primary's lease from ZooKeeper.",
        h -> h.metrics().leaseNanos() / 1e9);
    gauge(
        "frontend.leases", "Front-ends that have a lease.", ofPrimary(p -> p.counters().leases()));
    counter(
        "frontend.leases.expired",
        "Leases that ran out without a goodbye.",
        ofPrimary(p -> p.counters().expiredLeases()));
    gauge(
        "read.leases",
        "Front-ends that hold a read lease.",
        ofPrimary(p -> p.counters().readLeases()));
    counter(
        "read.lease.wait.seconds",
        "How long durable writes have waited for holders of read leases, summed over the holders.",
        ofPrimary(p -> p.counters().readLeaseWaitNanos() / 1e9));
    counter(
        "read.lease.suspensions",
        "How often a holder lost its read lease for a while, because it held commits up.",
        ofPrimary(p -> p.counters().readLeaseSuspensions()));
    counter(
        "reads",
        "Read requests served. One-sided reads are not seen.",
        ofPrimary(Primary::readRequests));
  }

  private void registerPool() {
    counter(
        "log.committed.bytes",
        "The committed op log.",
        ofContents(CopyReport.Contents::opCommitted));
    counter("log.records", "Op-log records made durable.", ofUsage(PoolUsage::records));
    counter("log.flushes", "Flushes of the op log.", ofUsage(PoolUsage::flushes));
    gauge(
        "fold.lag.bytes",
        "Committed op log that is not folded yet.",
        ofUsage(PoolUsage::foldLagBytes));
    gauge(
        "replay.lag.bytes",
        "Committed mem log that is not replayed yet.",
        ofUsage(PoolUsage::replayLagBytes));
    gauge("pool.used.bytes", "The claimed slabs.", ofUsage(PoolUsage::usedBytes));
    gauge("pool.size.bytes", "The data area.", ofUsage(PoolUsage::sizeBytes));
    gauge("pool.limit.bytes", "What the data area may grow to.", ofUsage(PoolUsage::limitBytes));
  }

  void update(@Nullable CopyHealth next) {
    health = next;
    if (next != null && next.primary() != null) {
      next.primary().counters().onCommit(this::sampleCommit);
    }
  }

  private void sampleCommit(long nanos) {
    if (ThreadLocalRandom.current().nextInt(COMMITS_PER_SAMPLE) == 0) {
      commits.record(nanos, NANOSECONDS);
    }
  }

  private void gauge(String name, String help, ToDoubleFunction<CopyHealth> value) {
    Gauge.builder("asymkv." + name, this, m -> m.read(value))
        .description(help)
        .tags(tags)
        .register(registry);
  }

  private void counter(String name, String help, ToDoubleFunction<CopyHealth> value) {
    FunctionCounter.builder("asymkv." + name, this, m -> m.read(value))
        .description(help)
        .tags(tags)
        .register(registry);
  }

  private double read(ToDoubleFunction<CopyHealth> value) {
    CopyHealth last = health;
    return last == null ? 0 : value.applyAsDouble(last);
  }

  private static ToDoubleFunction<CopyHealth> ofPrimary(ToDoubleFunction<Primary> value) {
    return h -> h.primary() == null ? 0 : value.applyAsDouble(h.primary());
  }

  private static ToDoubleFunction<CopyHealth> ofContents(
      ToDoubleFunction<CopyReport.Contents> value) {
    return h -> {
      CopyReport.Contents contents = h.report().contents();
      return contents == null ? 0 : value.applyAsDouble(contents);
    };
  }

  private static ToDoubleFunction<CopyHealth> ofUsage(ToDoubleFunction<PoolUsage> value) {
    return h -> value.applyAsDouble(h.report().usage());
  }

  private static int one(boolean yes) {
    return yes ? 1 : 0;
  }
}
