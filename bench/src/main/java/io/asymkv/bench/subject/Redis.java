package io.asymkv.bench.subject;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.ProcessorTime;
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

/**
 * A {@code redis-server} with {@code appendfsync always}, through one Jedis per thread. With
 * replicas, every write is followed by a {@code WAIT} for all of them.
 */
public final class Redis extends StoreUnderTest {
  public static final String NAME = "Redis (Jedis)";

  static final String HOST = "127.0.0.1";

  private static final int TIMEOUT_MILLIS = 120_000;
  private static final int KEYS_PER_MSET = 1000;
  private static final int MSETS_UNDER_WAY = 16;
  private static final Duration POLL = Duration.ofMillis(10);

  private final int port;
  private final List<Integer> replicaPorts;

  /** Empty in a process that only connects. */
  private final List<Child> servers;

  private Redis(int port, List<Integer> replicaPorts, List<Child> servers) {
    this.port = port;
    this.replicaPorts = List.copyOf(replicaPorts);
    this.servers = List.copyOf(servers);
  }

  public static Redis start(Workspace workspace) throws IOException, InterruptedException {
    return start(workspace, 0);
  }

  /** Starts a server and its replicas, and returns once they all follow it. */
  public static Redis start(Workspace workspace, int replicas)
      throws IOException, InterruptedException {
    int port = freePort();
    List<Child> servers = new ArrayList<>();
    servers.add(startServer(workspace, port, List.of("--repl-diskless-sync-delay", 0)));
    List<Integer> replicaPorts = new ArrayList<>();
    while (replicaPorts.size() < replicas) {
      replicaPorts.add(freePort());
      servers.add(
          startServer(workspace, replicaPorts.getLast(), List.of("--replicaof", HOST, port)));
    }
    await(
        port,
        "replication",
        info -> info.lines().filter(line -> line.contains("state=online")).count() == replicas);
    return new Redis(port, replicaPorts, servers);
  }

  private static Child startServer(Workspace workspace, int port, List<?> settings)
      throws IOException, InterruptedException {
    List<Object> command = new ArrayList<>(List.of("redis-server", "--bind", HOST, "--port", port));
    command.addAll(List.of("--dir", workspace.directory("redis"), "--save", ""));
    command.addAll(List.of("--appendonly", "yes", "--appendfsync", "always"));
    command.addAll(settings);
    Child server = workspace.start("redis-server", command);
    server.awaitLine(".*Ready to accept connections.*");
    return server;
  }

  /** Reaches these servers from another process. Closing that connection leaves them running. */
  public Client.Connector<Redis> connector() {
    int primary = port;
    List<Integer> replicas = replicaPorts;
    return () -> new Redis(primary, replicas, List.of());
  }

  /** Adds the servers' processor time to a contender's samples. */
  public Contender watched(Contender contender) {
    return ProcessorTime.ofServers(pids(), contender);
  }

  List<Long> pids() {
    return servers.stream().map(Child::pid).toList();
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
    return NAME;
  }

  @Override
  public Session session() {
    Jedis jedis = connect(port);
    jedis.ping();
    return new Connection(jedis, replicaPorts.size());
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
    Predicate<String> isAtRest =
        info ->
            info.contains("aof_rewrite_in_progress:0") && info.contains("aof_rewrite_scheduled:0");
    await(port, "persistence", isAtRest);
    for (int replica : replicaPorts) {
      await(replica, "persistence", isAtRest);
    }
  }

  private static void await(int port, String section, Predicate<String> condition)
      throws InterruptedException {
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
    servers.forEach(Child::kill);
  }

  private record Connection(Jedis jedis, int replicas) implements Session {
    @Override
    public byte @Nullable [] get(byte[] key) {
      return jedis.get(key);
    }

    @Override
    public void put(byte[] key, byte[] value) {
      if (replicas > 0) {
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
        copies = replicas > 0 ? pipeline.waitReplicas(replicas, TIMEOUT_MILLIS) : null;
      }
      replies.forEach(Response::get);
      if (copies != null && copies.get() < replicas) {
        throw new WrongResultException("A replica of Redis did not confirm a write.");
      }
    }

    @Override
    public void delete(byte[] key) {
      jedis.del(key);
    }

    @Override
    public long increment(byte[] key) {
      if (replicas > 0) {
        throw new UnsupportedOperationException("An increment does not wait for replicas.");
      }
      return jedis.incr(key);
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
