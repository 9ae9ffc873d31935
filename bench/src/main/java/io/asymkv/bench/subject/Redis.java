package io.asymkv.bench.subject;

import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.process.Child;
import io.asymkv.bench.process.Workspace;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.Response;

/** A {@code redis-server} with {@code appendfsync always}, through one Jedis per thread. */
public final class Redis extends StoreUnderTest {
  static final String HOST = "127.0.0.1";

  private static final int TIMEOUT_MILLIS = 120_000;
  private static final int KEYS_PER_MSET = 1000;
  private static final int MSETS_UNDER_WAY = 16;
  private static final Duration POLL = Duration.ofMillis(10);

  private final int port;
  private final Child server;
  private final @Nullable Redis replica;

  private Redis(Workspace workspace, int port, List<?> settings, @Nullable Redis replica)
      throws IOException, InterruptedException {
    this.port = port;
    this.replica = replica;
    List<Object> command = new ArrayList<>(List.of("redis-server", "--bind", HOST, "--port", port));
    command.addAll(List.of("--dir", workspace.directory("redis"), "--save", ""));
    command.addAll(List.of("--appendonly", "yes", "--appendfsync", "always"));
    command.addAll(settings);
    this.server = workspace.start("redis-server", command);
    server.awaitLine(".*Ready to accept connections.*");
  }

  public static Redis start(Workspace workspace) throws IOException, InterruptedException {
    return new Redis(workspace, freePort(), List.of(), null);
  }

  /** Starts a server and its replica. Every write is followed by {@code WAIT 1}. */
  public static Redis startWithReplica(Workspace workspace)
      throws IOException, InterruptedException {
    Redis replica = start(workspace);
    Redis primary =
        new Redis(workspace, freePort(), List.of("--repl-diskless-sync-delay", 0), replica);
    try (Jedis jedis = connect(replica.port)) {
      jedis.replicaof(HOST, primary.port);
    }
    primary.await("replication", info -> info.contains("state=online"));
    return primary;
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  static Jedis connect(int port) {
    DefaultJedisClientConfig config =
        DefaultJedisClientConfig.builder()
            .serverDefaultProtocol()
            .timeoutMillis(TIMEOUT_MILLIS)
            .build();
    return new Jedis(HOST, port, config);
  }

  public int port() {
    return port;
  }

  @Override
  public String name() {
    return "Redis (Jedis)";
  }

  @Override
  public Session session() {
    Jedis jedis = connect(port);
    jedis.ping();
    return new Connection(jedis, replica != null);
  }

  @Override
  public void load(Dataset data) throws InterruptedException {
    load(port, data);
    awaitRewrite();
  }

  /** Loads any server that speaks the protocol, by a pipeline of {@code MSET}. */
  static void load(int port, Dataset data) {
    try (Jedis jedis = connect(port)) {
      for (int next = 0; next < data.size(); ) {
        List<Response<String>> replies = new ArrayList<>();
        try (Pipeline pipeline = jedis.pipelined()) {
          while (next < data.size() && replies.size() < MSETS_UNDER_WAY) {
            byte[][] words = new byte[2 * Math.min(KEYS_PER_MSET, data.size() - next)][];
            for (int i = 0; i < words.length; i += 2, next++) {
              words[i] = data.key(next);
              words[i + 1] = data.value(next);
            }
            replies.add(pipeline.mset(words));
          }
        }
        replies.forEach(Response::get);
      }
    }
  }

  @Override
  public Sample measure(Workload workload, Duration length) throws InterruptedException {
    Sample sample = drive(workload, length, () -> {});
    awaitRewrite();
    return sample;
  }

  /** Waits for a rewrite of the append-only file, which is not counted against Redis. */
  void awaitRewrite() throws InterruptedException {
    await(
        "persistence",
        info ->
            info.contains("aof_rewrite_in_progress:0") && info.contains("aof_rewrite_scheduled:0"));
    if (replica != null) {
      replica.awaitRewrite();
    }
  }

  private void await(String section, Predicate<String> condition) throws InterruptedException {
    try (Jedis jedis = connect(port)) {
      for (long waited = 0; !condition.test(jedis.info(section)); waited += POLL.toMillis()) {
        if (waited > TIMEOUT_MILLIS) {
          throw new IllegalStateException("Redis does not settle:\n" + jedis.info(section));
        }
        Thread.sleep(POLL);
      }
    }
  }

  @Override
  public void close() {
    server.kill();
    if (replica != null) {
      replica.close();
    }
  }

  private record Connection(Jedis jedis, boolean replicated) implements Session {
    @Override
    public byte @Nullable [] get(byte[] key) {
      return jedis.get(key);
    }

    @Override
    public void put(byte[] key, byte[] value) {
      if (replicated) {
        pipeline(List.of(new Pair(key, value)));
      } else {
        jedis.set(key, value);
      }
    }

    /** {@code WAIT} travels with the writes, so it costs no round trip of its own. */
    @Override
    public void pipeline(List<Pair> puts) {
      List<Response<String>> replies = new ArrayList<>(puts.size());
      Response<Long> copies;
      try (Pipeline pipeline = jedis.pipelined()) {
        puts.forEach(put -> replies.add(pipeline.set(put.key(), put.value())));
        copies = replicated ? pipeline.waitReplicas(1, TIMEOUT_MILLIS) : null;
      }
      replies.forEach(Response::get);
      if (copies != null && copies.get() < 1) {
        throw new WrongResultException("Redis's replica did not confirm a write.");
      }
    }

    @Override
    public void delete(byte[] key) {
      jedis.del(key);
    }

    @Override
    public List<byte[]> scan(byte[] start, int count) {
      throw new UnsupportedOperationException("Redis keeps its keys in no order.");
    }

    @Override
    public void close() {
      jedis.close();
    }
  }
}
