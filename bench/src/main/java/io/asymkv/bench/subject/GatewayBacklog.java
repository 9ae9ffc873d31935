package io.asymkv.bench.subject;

import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.measure.WorkCounts;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import redis.clients.jedis.Jedis;

/** Watches a gateway's store through {@code INFO}, so that its backlog counts as the SDK's does. */
final class GatewayBacklog {
  private GatewayBacklog() {}

  /** Runs something, and adds the time until less than one fold's worth of writes is left. */
  static Sample around(int port, RedisBenchmark.Requests requests) throws InterruptedException {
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
      WorkCounts counts =
          new WorkCounts(
              figure(jedis, "read_round_trips") - reads,
              figure(jedis, "write_round_trips") - writes,
              figure(jedis, "fold_round_trips") - foldTrips,
              figure(jedis, "folds") - folds,
              0,
              backlog);
      return new Sample(sample.operations(), sample.nanos() + folding, sample.latencies(), counts);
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
