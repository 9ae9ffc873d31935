package io.asymkv.bench.subject;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Driver;
import io.asymkv.bench.measure.ProcessorTime;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.measure.WorkCounts;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.process.Machine;
import io.asymkv.bench.process.Workspace;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.HdrHistogram.Histogram;
import redis.clients.jedis.Jedis;

/**
 * Redis's own load generator, aimed at a server that this run has started.
 *
 * <p>It can only draw keys of 12 digits, so the server gets a set of those. It runs for a number of
 * requests, so each run's number follows from the rate of the one before.
 */
public record RedisBenchmark(
    Workspace workspace, String name, int port, List<Long> serverPids, int keys, Drain drain) {
  private static final String KEY = "__rand_int__";
  private static final String VALUE = "v".repeat(Pairs.VALUE_BYTES);
  private static final int FIRST_CALLS_PER_CLIENT = 50;

  private static final Pattern RATE = Pattern.compile("throughput summary: ([\\d.]+) requests");
  private static final Pattern STEP =
      Pattern.compile("<= ([\\d.]+) milliseconds \\(cumulative count (\\d+)\\)");

  private record Digits(int size) implements Dataset {
    @Override
    public byte[] key(int index) {
      return Long.toString(1_000_000_000_000L + index).substring(1).getBytes(US_ASCII);
    }

    @Override
    public byte[] value(int index) {
      return VALUE.getBytes(US_ASCII);
    }
  }

  /** One run of the tool. */
  interface Requests {
    Sample run() throws InterruptedException;
  }

  /** Makes a run, and sees to whatever work it leaves the server with. */
  interface Drain {
    Sample around(Requests requests) throws InterruptedException;
  }

  /** Loads Redis with the keys. */
  public static RedisBenchmark of(Workspace workspace, Redis redis, int keys) {
    Redis.load(redis.port(), new Shuffled(new Digits(keys)));
    return new RedisBenchmark(
        workspace,
        "Redis (redis-benchmark)",
        redis.port(),
        redis.pids(),
        keys,
        requests -> {
          Sample sample = requests.run();
          redis.awaitRewrite();
          return sample;
        });
  }

  /** Loads a gateway with the keys. */
  public static RedisBenchmark ofGateway(Workspace workspace, Daemon gateway, int keys) {
    int port = gateway.port();
    Redis.load(port, new Digits(keys));
    return new RedisBenchmark(
        workspace,
        "AsymKV's gateway",
        port,
        List.of(gateway.pid()),
        keys,
        requests -> withBacklog(port, requests));
  }

  public Contender sets(CallPattern pattern) {
    return sending(pattern, List.of("SET", KEY, VALUE));
  }

  public Contender gets(CallPattern pattern) {
    return sending(pattern, List.of("GET", KEY));
  }

  private Contender sending(CallPattern pattern, List<String> request) {
    return ProcessorTime.ofServers(serverPids, new Contender(name, new Runs(pattern, request)));
  }

  private final class Runs implements Contender.Turn {
    private final CallPattern pattern;
    private final List<String> request;
    private double rate;

    Runs(CallPattern pattern, List<String> request) {
      this.pattern = pattern;
      this.request = request;
    }

    @Override
    public Sample take(Duration length) throws InterruptedException {
      if (rate == 0) {
        // The shortest run finds the rate's order, and the next is long enough to go by.
        run(0);
        run(requestsIn(length) / 8);
      }
      return run(requestsIn(length));
    }

    private long requestsIn(Duration length) {
      return (long) (rate * length.toNanos() / 1e9);
    }

    private Sample run(long wanted) throws InterruptedException {
      long round = (long) pattern.threads() * pattern.operationsPerCall();
      long requests = Math.max(FIRST_CALLS_PER_CLIENT, wanted / round) * round;
      List<Object> command = new ArrayList<>(List.of("redis-benchmark", "-h", Redis.HOST));
      command.addAll(
          List.of("-p", port, "-c", pattern.threads(), "-P", pattern.operationsPerCall()));
      command.addAll(List.of("-n", requests, "-r", keys));
      command.addAll(request);
      long self = ProcessHandle.current().pid();
      long before = Machine.endedChildrenNanos(self);
      Sample sample =
          drain.around(
              () -> parse(requests, workspace.start("redis-benchmark", command).awaitEnd()));
      rate = sample.rate();
      return sample.with(ProcessorTime.ofClient(self, Machine.endedChildrenNanos(self) - before));
    }
  }

  /** Reads the rate, and rebuilds a histogram from the steps of the printed distributions. */
  private static Sample parse(long requests, List<String> output) {
    String text = String.join("\n", output);
    Matcher rate = RATE.matcher(text);
    // It counts whole milliseconds, and prints "inf" for a run that took none.
    double seconds = rate.find() ? requests / Double.parseDouble(rate.group(1)) : 1e-3;
    Map<Long, Long> countsUpTo = new TreeMap<>();
    for (Matcher step = STEP.matcher(text); step.find(); ) {
      long nanos = Math.round(Double.parseDouble(step.group(1)) * 1e6);
      countsUpTo.merge(nanos, Long.parseLong(step.group(2)), Math::max);
    }
    if (countsUpTo.isEmpty()) {
      throw new IllegalStateException("redis-benchmark 6.2 or later is needed. It said:\n" + text);
    }
    Histogram latencies = Driver.histogram();
    countsUpTo.forEach(
        (nanos, count) ->
            latencies.recordValueWithCount(nanos, Math.max(0, count - latencies.getTotalCount())));
    return new Sample(requests, Math.round(seconds * 1e9), latencies);
  }

  /**
   * Runs something, and adds the time until less than one fold's worth of writes is left. It
   * watches a gateway's store through {@code INFO}, so that its backlog counts as the SDK's does.
   */
  private static Sample withBacklog(int port, Requests requests) throws InterruptedException {
    try (Jedis jedis = Redis.connect(port)) {
      long reads = figure(jedis, "read_round_trips");
      long writes = figure(jedis, "write_round_trips");
      long foldTrips = figure(jedis, "fold_round_trips");
      long folds = figure(jedis, "folds");
      Sample sample = requests.run();
      long ended = System.nanoTime();
      long backlog = backlog(jedis);
      AsymKv.awaitBelow(AsymKv.ONE_FOLD, () -> backlog(jedis));
      long folding = backlog < AsymKv.ONE_FOLD ? 0 : System.nanoTime() - ended;
      AsymKv.awaitBelow(1, () -> backlog(jedis));
      long readsMade = figure(jedis, "read_round_trips") - reads;
      long writesMade = figure(jedis, "write_round_trips") - writes;
      long foldTripsMade = figure(jedis, "fold_round_trips") - foldTrips;
      long foldsMade = figure(jedis, "folds") - folds;
      WorkCounts counts =
          new WorkCounts(readsMade, writesMade, foldTripsMade, foldsMade, 0, backlog);
      return new Sample(sample.operations(), sample.nanos() + folding, sample.latencies())
          .with(counts);
    }
  }

  private static long backlog(Jedis jedis) {
    jedis.get("");
    return figure(jedis, "unfolded_writes");
  }

  private static long figure(Jedis jedis, String name) {
    Matcher line = Pattern.compile("(?m)^" + name + ":(\\d+)").matcher(jedis.info("store"));
    if (!line.find()) {
      throw new IllegalStateException("The gateway's INFO has no " + name + ".");
    }
    return Long.parseLong(line.group(1));
  }
}
