package io.asymkv.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.RedisClient;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import redis.clients.jedis.AbstractPipeline;
import redis.clients.jedis.AbstractTransaction;

/** Real clients and tools, with their default settings. */
class ClientsTest {
  @AutoClose private static Rig rig;
  private static int port;
  @TempDir private Path directory;
  private Wire client;

  @BeforeAll
  static void start(@TempDir Path pools) {
    rig = Rig.embedded(pools);
    port = rig.gateway();
  }

  @BeforeEach
  void connect() {
    client = rig.connect(port);
    assertThat(client.ask("flushdb")).isEqualTo("+OK");
  }

  private String tool(String input, String commandLine) throws Exception {
    return Tools.run(directory, input, commandLine.formatted(port).split(" "));
  }

  @Test
  void whatClientsSendOnTheirOwnIsAnswered() throws IOException {
    assertThat(client.ask("hello 3 setname me")).contains("$version, $7.0.0, $proto, :3");
    assertThat(client.askAll("client setinfo lib-name kit", "client setinfo LIB-VER 1.2"))
        .containsOnly("+OK");
    assertThat(client.ask("client info")).contains("name=me ", "resp=3 lib-name=kit lib-ver=1.2");
    assertThat(client.ask("command docs get"))
        .isEqualTo("%[$get, %[$summary, $Reads a string., $group, $string]]");
    assertThat(client.ask("command info mset lpush"))
        .isEqualTo("*[*[$mset, :-3, ~[+write], :1, :-1, :2, ~[], ~[], ~[], *[]], nil_]");
    assertThat(client.ask("command count")).isEqualTo(":" + client.call("command").items().size());
    assertThat(client.ask("command list filterby pattern hv*")).isEqualTo("*[$hvals]");
    assertThat(client.ask("config get append*"))
        .isEqualTo("%[$appendfsync, $always, $appendonly, $yes]");
    client.askAll("set a 1 ex 100000", "hset h f v");
    assertThat(client.ask("info")).contains("loading:0", "role:master").doesNotContain("db0");
    assertThat(client.ask("info keyspace")).contains("db0:keys=2,expires=1,avg_ttl=");
    assertThat(Long.parseLong(client.call("time").texts().getFirst()))
        .isBetween(System.currentTimeMillis() / 1000 - 600, System.currentTimeMillis() / 1000);
    assertThat(client.ask("lpush l v"))
        .isEqualTo("-ERR unknown command 'lpush', with args beginning with: 'l' 'v' ");

    Wire victim = rig.connect(port);
    assertThat(client.ask("client kill id " + victim.call("client", "id").text())).isEqualTo(":1");
    assertThat(victim.readToEnd()).isEmpty();
  }

  @Test
  @Tag("interop")
  void redisCliOnATerminal() throws Exception {
    // Only on a terminal does it prompt, and ask for COMMAND DOCS to build its help.
    String screen =
        Tools.run(
            directory,
            "set k \"a b\"\nget k\nhelp getdel\nquit\n",
            "env",
            "TERM=dumb",
            "REDISCLI_HISTFILE=/dev/null",
            "script",
            "-qec",
            "redis-cli -p " + port,
            "/dev/null");
    assertThat(screen).contains(port + "> OK", port + "> \"a b\"", "Reads and deletes it.");
  }

  @Test
  @Tag("interop")
  void redisCliPipesAndScans() throws Exception {
    List<String> keys = IntStream.range(0, 2000).mapToObj(i -> "key" + i).sorted().toList();
    String load =
        keys.stream().map(k -> Wire.encode(List.of("set", k, "v"))).collect(Collectors.joining());
    assertThat(tool(load, "redis-cli -p %d --pipe")).contains("errors: 0, replies: 2000");
    assertThat(tool("", "redis-cli -p %d --scan").lines()).isEqualTo(keys);
  }

  @Test
  @Tag("interop")
  void redisBenchmark() throws Exception {
    String report = tool("", "redis-benchmark -p %d -n 500 -t ping,set,get,incr,hset,mset --csv");
    assertThat(report.lines()).as(report).hasSize(8).allMatch(line -> line.startsWith("\""));
    assertThat(client.ask("get counter:__rand_int__")).isEqualTo("$500");
  }

  @Test
  void jedis() {
    try (var jedis = redis.clients.jedis.RedisClient.create("127.0.0.1", port)) {
      jedis.hset("h", Map.of("a", "1", "b", "2"));
      try (AbstractPipeline pipeline = jedis.pipelined()) {
        IntStream.range(0, 5000).forEach(_ -> pipeline.incr("n"));
      }
      try (AbstractTransaction transaction = jedis.multi()) {
        transaction.incr("n");
        transaction.hgetAll("h");
        assertThat(transaction.exec()).containsExactly(5001L, Map.of("a", "1", "b", "2"));
      }
      assertThat(jedis.scan("0").getResult()).containsExactly("h", "n");
    }
  }

  @Test
  void lettuce() {
    RedisClient lettuce = RedisClient.create("redis://127.0.0.1:" + port);
    try (StatefulRedisConnection<String, String> connection = lettuce.connect()) {
      RedisCommands<String, String> commands = connection.sync();
      assertThat(commands.clientList()).contains("resp=3 lib-name=Lettuce");
      commands.hset("h", Map.of("a", "1"));
      commands.watch("n");
      commands.multi();
      commands.incrbyfloat("n", 0.5);
      commands.hgetall("h");
      assertThat(commands.exec()).containsExactly(0.5, Map.of("a", "1"));
    } finally {
      lettuce.shutdown(Duration.ZERO, Duration.ofMinutes(1));
    }
  }

  @Test
  @Tag("interop")
  void nodeRedisScansAHundredThousandKeys() throws Exception {
    for (String file : List.of("package.json", "package-lock.json", "client.mjs")) {
      try (InputStream resource = ClientsTest.class.getResourceAsStream("/node/" + file)) {
        Files.copy(resource, directory.resolve(file));
      }
    }
    tool("", "npm ci --prefer-offline --ignore-scripts --no-audit --no-fund");
    assertThat(tool("", "node client.mjs %d")).isEqualTo("scanned 100000 keys\n");
  }
}
