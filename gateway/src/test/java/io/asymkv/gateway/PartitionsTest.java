package io.asymkv.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.gateway.Wire.Answer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two gateways, each with a front-end of its own, before a store of three partitions. */
class PartitionsTest {
  private static final String CROSSSLOT = "-CROSSSLOT Keys in request don't hash to the same slot";

  @AutoClose private static Rig rig;
  private static Store store;
  private static List<Integer> ports;
  private Wire one;
  private Wire other;

  @BeforeAll
  static void start(@TempDir Path directory) {
    rig = new Rig(directory, 3);
    store = rig.store();
    ports = List.of(rig.gateway(store, null, ClientLimits.STANDARD), rig.gateway());
  }

  @BeforeEach
  void connect() {
    one = rig.connect(ports.getFirst());
    other = rig.connect(ports.getLast());
    assertThat(one.ask("flushall")).isEqualTo("+OK");
  }

  /** Fills in {@code %s} with a key from each partition in turn. */
  private static String spread(String line) {
    return line.formatted(keyIn(0), keyIn(1), keyIn(2));
  }

  private static String keyIn(int partition) {
    return Stream.iterate("k", key -> key + key.length())
        .filter(key -> store.partitionOf(key.getBytes(ISO_8859_1)) == partition)
        .findFirst()
        .orElseThrow();
  }

  @Test
  void readsAndDeletesSpanPartitions() {
    one.askAll(spread("set %s a"), spread("set %2$s b"), spread("hset %3$s f c"));
    assertThat(
            other.askAll(
                spread("mget %2$s %1$s none %3$s %2$s"),
                spread("exists %s %s %s %1$s none"),
                "dbsize",
                spread("del %s %s %s %1$s none"),
                "keys *"))
        .containsExactly("*[$b, $a, nil, nil, $b]", ":4", ":3", ":3", "*[]");
  }

  @Test
  void anAtomicWriteAcrossPartitionsIsRefusedWhole() {
    one.ask(spread("set %s a"));
    for (String line :
        List.of("mset %s x %s x", "msetnx %2$s x %3$s x", "rename %s %s", "copy %s %s")) {
      assertThat(one.ask(spread(line))).isEqualTo(CROSSSLOT);
    }
    assertThat(one.askAll("multi", spread("set %s x"), spread("set %2$s x"), "exec"))
        .endsWith(CROSSSLOT);
    assertThat(one.askAll(spread("watch %2$s"), "multi", spread("set %s x"), "exec"))
        .endsWith(CROSSSLOT);
    assertThat(one.askAll("multi", "flushdb", "exec")).endsWith(CROSSSLOT);
    assertThat(other.askAll("dbsize", spread("get %s"))).containsExactly(":1", "$a");
    assertThat(one.askAll("mset {t}a 1 {t}b 2", "rename {t}a {t}c", "mget {t}b {t}c"))
        .containsExactly("+OK", "+OK", "*[$2, $1]");
  }

  @Test
  void hashesWorkUnderKeysWithAnyBraces() {
    for (String key : List.of("", "{", "}", "{}", "{}{a}", "}{", "{{a}}", "a{b", "{0}", "x{1}y")) {
      assertThat(one.call("hset", key, "{2}", "v", "}", "w")).hasToString(":2");
      assertThat(other.call("hgetall", key)).hasToString("*[${2}, $v, $}, $w]");
    }
  }

  @Test
  void aPipelineOverAllPartitionsKeepsItsOrderAndSharesFlushes() {
    List<List<String>> requests = new ArrayList<>();
    List<String> expected = new ArrayList<>();
    for (int i = 0; i < 600; i++) {
      requests.add(List.of("incrby", keyIn(i % 3), String.valueOf(i % 3 + 1)));
      expected.add(String.valueOf((i / 3 + 1) * (i % 3 + 1)));
    }
    long before = store.statistics().writeRoundTrips();
    assertThat(one.pipeline(requests).stream().map(Answer::text)).isEqualTo(expected);
    assertThat(store.statistics().writeRoundTrips() - before).isBetween(3L, 60L);
  }

  @Test
  void aScanMayChangeGatewaysAtEveryStep() {
    List<String> names = IntStream.range(0, 300).mapToObj(i -> "f" + i).sorted().toList();
    one.pipeline(names.stream().map(name -> List.of("set", name, "v")).toList());
    StorageTest.fillHash(one, "hash", 300);
    assertThat(scan("scan %s match f* count 40")).isEqualTo(names);
    assertThat(scan("scan %s type hash count 100")).containsExactly("hash");
    assertThat(scan("hscan hash %s count 40")).filteredOn(w -> !w.equals("v")).isEqualTo(names);
    assertThat(one.ask("scan 12345")).isEqualTo("-ERR invalid cursor");
  }

  private List<String> scan(String line) {
    List<String> found = new ArrayList<>();
    String cursor = "0";
    int steps = 0;
    do {
      Answer page = (steps++ % 2 == 0 ? one : other).call(line.formatted(cursor).split(" "));
      cursor = page.items().getFirst().text();
      assertThat(Long.parseLong(cursor)).isBetween(0L, (1L << 53) - 1);
      found.addAll(page.items().getLast().texts());
    } while (!cursor.equals("0"));
    assertThat(steps).isGreaterThan(2);
    return found;
  }

  @Test
  void clientsOfBothGatewaysLoseNoUpdate() {
    IntStream.range(0, 4)
        .mapToObj(i -> rig.connect(ports.get(i % 2)))
        .map(client -> CompletableFuture.runAsync(() -> count(client), Thread::startVirtualThread))
        .toList()
        .forEach(CompletableFuture::join);
    assertThat(one.askAll("get plain", "hget hash n", "get watched"))
        .containsExactly("$120", "$120", "$120");
  }

  private static void count(Wire client) {
    for (int i = 0; i < 30; i++) {
      client.askAll("incr plain", "hincrby hash n 1");
      String outcome;
      do {
        String old = client.askAll("watch watched", "get watched").getLast();
        int next = old.equals("nil") ? 1 : Integer.parseInt(old.substring(1)) + 1;
        outcome = client.askAll("multi", "set watched " + next, "exec").getLast();
      } while (outcome.equals("nil*"));
    }
  }

  @Test
  void aDeleteThatRunsAgainCountsThePartitionsThatItHadDone(@TempDir Path directory) {
    try (Rig own = new Rig(directory, 3)) {
      Wire client = own.connect(own.gateway());
      client.askAll(spread("set %s a"), spread("set %2$s b"));
      own.refuseNextDeleteIn.set(1);
      assertThat(client.ask(spread("del %s %s"))).isEqualTo(":2");
      assertThat(own.refuseNextDeleteIn).hasValue(Rig.NOWHERE);
    }
  }

  @Test
  void hashesSurviveARestoreIntoAnotherNumberOfPartitions(@TempDir Path directory) {
    List<String> keys = IntStream.range(0, 12).mapToObj(i -> "h" + i).toList();
    keys.forEach(key -> one.askAll("hset " + key + " a 1 b " + key, "expire " + key + " 100000"));
    StorageTest.fillHash(one, "plain", 3);
    one.askAll("hset deleted a 1", "del deleted");
    store.backup(directory.resolve("backup"));
    try (Rig two = new Rig(directory, 2)) {
      Store restored = two.store();
      restored.restore(directory.resolve("backup"));
      Wire client = two.connect(two.gateway(restored, null, ClientLimits.STANDARD));
      for (String key : keys) {
        assertThat(client.askAll("hincrby " + key + " a 1", "hgetall " + key, "persist " + key))
            .containsExactly(":2", "*[$a, $2, $b, $" + key + "]", ":1");
      }
      assertThat(client.askAll("hkeys plain", "flushdb"))
          .containsExactly("*[$f0, $f1, $f2]", "+OK");
      // A new gateway looks under all tags at once.
      two.gateway(restored, null, ClientLimits.STANDARD);
      Table fields = restored.table("default.fields");
      Rig.await("no field is left", () -> fields.count(KeyRange.all()) == 0);
    }
  }
}
