package io.asymkv.bench.subject;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Driver;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.measure.WorkCounts;
import io.asymkv.bench.process.Workspace;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.HdrHistogram.Histogram;

/**
 * Redis's own load generator, aimed at a server that this run has started.
 *
 * <p>It can only draw keys of 12 digits, so the server gets a set of those. It runs for a number of
 * requests, so each run's number follows from the rate of the one before.
 */
public final class RedisBenchmark {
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
  private interface Drain {
    Sample around(Requests requests) throws InterruptedException;
  }

  private final Workspace workspace;
  private final String name;
  private final int port;
  private final int keys;
  private final Drain drain;

  private RedisBenchmark(Workspace workspace, String name, int port, int keys, Drain drain) {
    this.workspace = workspace;
    this.name = name;
    this.port = port;
    this.keys = keys;
    this.drain = drain;
    Redis.load(port, new Digits(keys));
  }

  /** Loads Redis with the keys. */
  public static RedisBenchmark of(Workspace workspace, Redis redis, int keys) {
    return new RedisBenchmark(
        workspace,
        "Redis (redis-benchmark)",
        redis.port(),
        keys,
        requests -> {
          Sample sample = requests.run();
          redis.awaitRewrite();
          return sample;
        });
  }

  /** Loads a gateway with the keys. */
  public static RedisBenchmark ofGateway(Workspace workspace, int port, int keys) {
    return new RedisBenchmark(
        workspace,
        "AsymKV's gateway",
        port,
        keys,
        requests -> GatewayBacklog.around(port, requests));
  }

  public Contender sets(CallPattern pattern) {
    return new Contender(name, new Runs(pattern, List.of("SET", KEY, VALUE)));
  }

  public Contender gets(CallPattern pattern) {
    return new Contender(name, new Runs(pattern, List.of("GET", KEY)));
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
      Sample sample =
          drain.around(
              () -> parse(requests, workspace.start("redis-benchmark", command).awaitEnd()));
      rate = sample.rate();

      return sample;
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
    return new Sample(requests, Math.round(seconds * 1e9), latencies, WorkCounts.NONE);
  }
}
