package io.asymkv.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.Watch;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.gateway.Wire.Answer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What commands do to the store beneath them. */
class StorageTest {
  @AutoClose private static Rig rig;
  private static Store store;
  private static int port;
  private Wire client;

  @BeforeAll
  static void start(@TempDir Path directory) {
    rig = Rig.embedded(directory);
    store = rig.store();
    port = rig.gateway(store, null, ClientLimits.STANDARD);
  }

  @BeforeEach
  void connect() {
    client = rig.connect(port);
    assertThat(client.ask("flushall")).isEqualTo("+OK");
    awaitFieldEntries(0);
  }

  private static byte[] bytes(String text) {
    return text.getBytes(ISO_8859_1);
  }

  private static void awaitFieldEntries(int count) {
    Table fields = store.table("default.fields");
    Rig.await("the sweeper is done", () -> fields.count(KeyRange.all()) == count);
  }

  static void fillHash(Wire client, String key, int size) {
    List<String> words = new ArrayList<>(List.of("hset", key));
    IntStream.range(0, size).forEach(i -> words.addAll(List.of("f" + i, "v")));
    assertThat(client.call(words.toArray(String[]::new))).hasToString(":" + size);
  }

  @Test
  void aStringIsTheEntryThatTheSdkSees() {
    store.table("default").put(bytes("sdk"), bytes("41"), Duration.ofDays(1));
    assertThat(client.askAll("incr sdk", "persist sdk", "select 3", "set k v", "hset h f v"))
        .containsExactly(":42", ":1", "+OK", "+OK", ":1");
    assertThat(store.table("default").get(bytes("sdk"))).isEqualTo(bytes("42"));
    assertThat(store.table("default.3").getAll(List.of(bytes("k"), bytes("h"))))
        .containsExactly(bytes("v"), null);
  }

  @Test
  void aStringFromTheSdkHidesAHashUntilBothAreDeleted() {
    client.ask("hset k f v");
    store.table("default").put(bytes("k"), bytes("v"));
    assertThat(client.askAll("type k", "keys *", "dbsize", "del k", "exists k"))
        .containsExactly("+string", "*[$k]", ":1", ":1", ":0");
  }

  @Test
  void aDroppedTableIsMadeAgain() {
    client.askAll("select 4", "set k v");
    store.dropTable("default.4");
    assertThat(client.askAll("get k", "set k w", "get k")).containsExactly("nil", "+OK", "$w");
  }

  @Test
  void changingALargeHashWritesOnlyWhatChanges() {
    fillHash(client, "big", 3000);
    try (Watch fields = store.table("default.fields").watch(new byte[0])) {
      client.ask("hset big f7 new");
      client.ask("expire big 100000");
      client.ask("rename big bigger");
      client.ask("persist bigger");
      int writes = 0;
      while (fields.poll(Duration.ZERO) != null) {
        writes++;
      }
      assertThat(writes).as("one field, and the note thrice").isEqualTo(4);
    }
    assertThat(client.askAll("hlen bigger", "hget bigger f7")).containsExactly(":3000", "$new");
  }

  @Test
  void deletedReplacedAndExpiredHashesGiveTheirSpaceBack() {
    List.of("deleted", "replaced", "expired", "renamed", "kept", "spared")
        .forEach(key -> fillHash(client, key, 600));
    client.askAll("del deleted", "set replaced v", "pexpire expired 1", "expire kept 100000");
    client.askAll("multi", "pexpire renamed 50", "rename renamed moved", "exec");
    client.askAll("expire spared 100000", "persist spared");
    awaitFieldEntries(600 + 600 + 1);
    assertThat(client.ask("keys *")).isEqualTo("*[$kept, $replaced, $spared]");
    assertThat(client.call("hgetall", "kept").items()).hasSize(1200);
  }

  @Test
  void anExpiredKeyIsGoneAndAbortsItsWatchers() {
    Wire watcher = rig.connect(port);
    client.askAll("set s v", "hset h old v");
    watcher.ask("watch s");
    client.askAll("pexpire s 1", "pexpire h 1");
    Rig.await("both have expired", () -> client.ask("exists s h").equals(":0"));
    assertThat(client.askAll("hset h new v", "hkeys h", "ttl h"))
        .containsExactly(":1", "*[$new]", ":-1");
    assertThat(watcher.askAll("multi", "ping", "exec").getLast()).isEqualTo("nil*");
  }

  @Test
  void aWatchNoticesAKeyThatCameAndWent() {
    Wire other = rig.connect(port);
    Table table = store.table("default");
    List<Runnable> visits =
        List.of(
            () -> other.askAll("set k v", "del k"),
            () -> other.askAll("multi", "hset k f v", "del k", "exec"),
            () -> {
              table.put(bytes("k"), bytes("v"));
              table.delete(bytes("k"));
            });
    for (Runnable visit : visits) {
      client.ask("watch k");
      visit.run();
      assertThat(client.askAll("multi", "set done 1", "exec").getLast()).isEqualTo("nil*");
    }
    client.ask("watch k");
    other.askAll("set kk v", "del k", "select 1", "set k v");
    assertThat(client.askAll("multi", "incr done", "exec").getLast()).isEqualTo("*[:1]");
  }

  @Test
  void aPipelineSharesFlushes() {
    long before = store.statistics().writeRoundTrips();
    List<Answer> replies =
        client.pipeline(IntStream.range(0, 1000).mapToObj(_ -> List.of("incr", "n")).toList());
    assertThat(replies.stream().map(Answer::text))
        .containsExactlyElementsOf(IntStream.rangeClosed(1, 1000).mapToObj(i -> "" + i).toList());
    assertThat(store.statistics().writeRoundTrips() - before).isBetween(1L, 20L);
  }

  @Test
  void noReplyLeavesBeforeItsWriteIsDurableAndOthersAreServedMeanwhile() throws Exception {
    Wire other = rig.connect(port);
    rig.gate.acquire();
    try {
      client.write("set k v\r\nping\r\n");
      Rig.await("the write is held up", rig.gate::hasQueuedThreads);
      assertThat(other.ask("ping")).isEqualTo("+PONG");
      assertThat(other.ask("info server")).contains("redis_version");
      assertThat(client.hasReply()).isFalse();
    } finally {
      rig.gate.release();
    }
    assertThat(List.of(client.read().text(), client.read().text())).containsExactly("OK", "PONG");
  }

  @Test
  void aCommandOverALimitFailsAloneAndWritesNothing() {
    String longest = "k".repeat(Table.MAX_KEY_BYTES);
    String field = "f".repeat(Table.MAX_KEY_BYTES - 32);
    List<String> replies =
        client.askAll(
            "incr n",
            "mset half v " + longest + "k v",
            "hset h a v " + field + "f v",
            "hset " + longest + " " + field + " v",
            "incr n",
            "exists half h");
    assertThat(replies)
        .containsExactly(
            ":1",
            "-ERR The key has 16385 bytes, and the limit is 16384.",
            "-ERR The field's name has 16353 bytes, and the limit is 16352.",
            ":1",
            ":2",
            ":0");
  }

  @Test
  void everyKeyAndFieldCanBeDrawn() {
    client.askAll("mset a 1 ab 1 abc 1 z 1", "hset m x 1 y 2 z 3");
    Set<String> drawn = new HashSet<>();
    Rig.await(
        "all have come up",
        () -> {
          drawn.addAll(client.askAll("randomkey", "randomkey", "hrandfield m 1 withvalues"));
          return drawn.size() >= 8;
        });
    assertThat(drawn)
        .containsOnly("$a", "$ab", "$abc", "$m", "$z", "*[$x, $1]", "*[$y, $2]", "*[$z, $3]");
    assertThat(client.call("hrandfield", "m", "2").texts()).hasSize(2).doesNotHaveDuplicates();

    client.pipeline(IntStream.range(0, 200).mapToObj(i -> List.of("set", "n" + i, "v")).toList());
    Rig.await("a key far from the first comes up", () -> client.ask("randomkey").startsWith("$n9"));
  }

  @Test
  void inAFullPoolClientsCanStillScanAndDelete(@TempDir Path directory) {
    try (Rig small = Rig.embedded(directory, new LogSizes(8 << 20, 16 << 20), 32 << 20)) {
      Wire full = small.connect(small.gateway());
      fillHash(full, "hash", 200);
      for (int size : List.of(1 << 20, 1 << 16, 1 << 12)) {
        String value = "v".repeat(size);
        Answer reply = full.call("ping");
        for (int i = 0; reply.type() != '-'; i++) {
          reply = full.call("set", size + ":" + i, value);
        }
        assertThat(reply.text()).startsWith("OOM The pool is full");
      }
      String cursor = full.call("scan", "0", "count", "1").items().getFirst().text();
      assertThat(full.call("scan", cursor, "count", "1").items().getLast().items()).hasSize(1);
      assertThat(full.askAll("setrange more 2000000 v", "del hash", "strlen 1048576:0"))
          .satisfies(replies -> assertThat(replies.getFirst()).startsWith("-OOM"))
          .endsWith(":1", ":1048576");
      assertThat(full.askAll("flushdb", "dbsize")).containsExactly("+OK", ":0");
    }
  }
}
