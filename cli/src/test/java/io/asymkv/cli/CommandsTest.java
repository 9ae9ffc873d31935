package io.asymkv.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Store;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.format.Limits;
import java.io.File;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The subcommands on single keys, ranges and tables, against a back-end process. */
class CommandsTest {
  @RegisterExtension static final SharedBackend BACKEND = new SharedBackend();
  @AutoClose final Processes processes = new Processes();
  private String table;

  @BeforeEach
  void nameTheTable(TestInfo test) {
    table = test.getTestMethod().orElseThrow().getName();
  }

  @Test
  void aValueComesBackAsItWasUntilItIsDeleted() {
    assertThat(asymkv("put", "héllo", "@wörld ${HOME}").succeeds()).isEmpty();
    assertThat(asymkv("get", "héllo").succeeds()).isEqualTo("@wörld ${HOME}");
    asymkv("delete", "héllo").succeeds();
    assertThat(asymkv("get", "héllo").fails(1)).contains("no key 'héllo'");
    asymkv("delete", "héllo").succeeds();
  }

  @Test
  void putReadsAnyBytesFromItsInputUpToTheLimit() {
    byte[] value = {0, -1, '\n'};
    Invocation.run(Map.of(), value, onTable("put", "")).succeeds();
    assertThat(
            Invocation.run(Map.of(), new byte[Limits.VALUE_BYTES + 1], onTable("put", "")).fails(3))
        .contains("16.0 MiB");
    assertThat(asymkv("put", "k".repeat(Limits.KEY_BYTES + 1), "v").fails(3)).contains("16384");
    assertThat(asymkv("get", "").bytes()).isEqualTo(value);
  }

  @Test
  void aQueueGivesItsOldestItemAndAStackItsNewest() {
    String stack = table + "Stack";
    assertThat(onStore("pop", table).fails(1)).contains("no queue or stack");
    onStore("push", table, "a").succeeds();
    onStore("push", table, "b").succeeds();
    onStore("push", stack, "a", "--stack").succeeds();
    onStore("push", stack, "b").succeeds();
    assertThat(onStore("size", table).succeeds()).isEqualTo("2\n");
    assertThat(onStore("peek", table).succeeds()).isEqualTo("a");
    assertThat(onStore("pop", table).succeeds()).isEqualTo("a");
    assertThat(onStore("pop", table).succeeds()).isEqualTo("b");
    assertThat(onStore("pop", table).fails(1)).contains("is empty");
    assertThat(onStore("pop", stack).succeeds()).isEqualTo("b");
    assertThat(onStore("tables").succeeds()).contains(table + "\tqueue", stack + "\tstack");
    assertThat(asymkv("get", "k").err()).contains("is a queue, not a table");
    onStore("drop-table", stack).succeeds();
    onStore("size", stack).fails(1);
  }

  private static Invocation onStore(String... arguments) {
    return Invocation.on(BACKEND.url(), arguments);
  }

  @Test
  void aTimeToLiveBecomesTheDeadline() {
    asymkv("put", "k", "v", "--ttl", "2h").succeeds();
    try (Store store = Store.connect(BACKEND.url())) {
      Instant deadline = store.table(table).getEntry("k".getBytes(UTF_8)).expiresAt();
      assertThat(Duration.between(Instant.now(), deadline).toMinutes()).isBetween(100L, 120L);
    }
  }

  @Test
  void scanAndCountKeepToTheirRange() {
    Stream.of("a", "b1", "b2", "b3", "c").forEach(key -> asymkv("put", key, "").succeeds());
    assertThat(keys("scan")).containsExactly("a", "b1", "b2", "b3", "c");
    assertThat(keys("scan", "--from", "b2", "--to", "c")).containsExactly("b2", "b3");
    assertThat(keys("scan", "--prefix", "b", "--reverse", "--limit", "2"))
        .containsExactly("b3", "b2");
    assertThat(keys("scan", "--from", "c", "--to", "a")).isEmpty();
    assertThat(asymkv("count", "--prefix", "b").succeeds()).isEqualTo("3\n");
  }

  @Test
  void whatScanEscapesCanBeGivenBack() {
    asymkv("put", "--escaped", "a\\t\\xff", "1\n2\\\\").succeeds();
    assertThat(asymkv("scan").succeeds()).isEqualTo("a\\t\\xff\t1\\n2\\\\\n");
    assertThat(asymkv("get", "--escaped", "a\\t\\xff").succeeds()).isEqualTo("1\n2\\");
  }

  @Test
  void incrementAddsOnlyToNumbers() {
    assertThat(asymkv("increment", "n").succeeds()).isEqualTo("1\n");
    assertThat(asymkv("increment", "n", "-5").succeeds()).isEqualTo("-4\n");
    asymkv("increment", "n", Long.toString(Long.MIN_VALUE)).fails(3);
    asymkv("put", "word", "x").succeeds();
    asymkv("increment", "word").fails(3);
    assertThat(asymkv("scan").succeeds()).isEqualTo("n\t-4\nword\tx\n");
  }

  @Test
  void tablesAreCreatedListedAndDropped() {
    String url = BACKEND.url();
    assertThat(Invocation.on(url, "create-table", table, "--index", "heap").fails(2))
        .contains("heap");
    Invocation.on(url, "create-table", table, "--index", "btree").succeeds();
    assertThat(Invocation.on(url, "tables").succeeds()).contains(table + "\tbtree\n");
    Invocation.on(url, "drop-table", table).succeeds();
    Invocation.on(url, "drop-table", table).fails(1);
    assertThat(Invocation.on(url, "tables").succeeds()).doesNotContain(table);
  }

  @Test
  void readingCreatesNoTable() {
    for (String command : List.of("get k", "delete k", "scan", "count", "export", "watch")) {
      assertThat(asymkv(command.split(" ")).fails(1)).contains("There is no table");
    }
    assertThat(Invocation.on(BACKEND.url(), "count").succeeds()).isEqualTo("0\n");
    assertThat(Invocation.on(BACKEND.url(), "tables").succeeds()).doesNotContain(table, "default");
  }

  @Test
  void aWrongUrlIsWrongUsage() {
    assertThat(Invocation.on(BACKEND.url() + "?cahce=1m", "count").fails(2)).contains("cahce");
    Invocation.on("nonsense", "count").fails(2);
  }

  @Test
  void aWatchPrintsChangesInOrderResumesAndEndsWithItsReader() {
    asymkv("put", "a0", "before").succeeds();
    Child watch = inShell("\"$@\" | head -n 3", onTable("watch", "--prefix", "a"));
    watch.await("its start", () -> watch.err().contains("Watching"));
    asymkv("put", "a1", "x\ty").succeeds();
    asymkv("put", "b", "other").succeeds();
    asymkv("delete", "a1").succeeds();
    asymkv("put", "a2", "").succeeds();

    List<String> lines = watch.awaitSuccess().lines().toList();
    assertThat(watch.err()).hasLineCount(1);
    assertThat(lines)
        .map(CommandsTest::withoutPosition)
        .containsExactly("put\ta1\tx\\ty", "delete\ta1", "put\ta2\t");
    String position = lines.getFirst().substring(0, lines.getFirst().indexOf('\t'));
    assertThat(
            asymkv("watch", "--prefix", "a", "--after", position, "--limit", "2")
                .succeeds()
                .lines())
        .map(CommandsTest::withoutPosition)
        .containsExactly("delete\ta1", "put\ta2\t");
    asymkv("watch", "--after", "nonsense").fails(2);
  }

  @Test
  void aWatchSaysWhenTheLogHasMovedPastItsPosition() {
    asymkv("put", "big", "").succeeds();
    String position = asymkv("watch", "--limit", "0").err().replaceAll("[^\\d.]", "");
    byte[] value = new byte[Limits.VALUE_BYTES];
    for (long written = 0; written <= LogSizes.STANDARD.opLogBytes(); written += value.length) {
      Invocation.run(Map.of(), value, onTable("put", "big")).succeeds();
    }
    Invocation watch = asymkv("watch", "--after", position, "--limit", "1");
    assertThat(watch.code()).isOne();
    assertThat(watch.err()).contains("The position is lost");
    asymkv("delete", "big").succeeds();
  }

  @Test
  void aClosedPipeIsNoErrorButAFullDiskIs() {
    Invocation.run(Map.of(), new byte[1 << 20], onTable("put", "big")).succeeds();
    Child piped = inShell("\"$@\" | head -c 3", onTable("scan"));
    Child full =
        processes.start(
            Processes.javaCommand(Main.class, onTable("get", "big"))
                .redirectOutput(new File("/dev/full")));
    assertThat(piped.awaitSuccess()).isEqualTo("big");
    assertThat(piped.err()).isEmpty();
    assertThat(full.awaitExit()).isEqualTo(3);
    assertThat(full.err()).contains("The output is incomplete").hasLineCount(1);
  }

  /** Starts a shell script, in which "$@" is the command. */
  private Child inShell(String script, String... arguments) {
    ProcessBuilder command = Processes.javaCommand(Main.class, arguments);
    command.command().addAll(0, List.of("bash", "-o", "pipefail", "-c", script, "bash"));
    return processes.start(command);
  }

  private static String withoutPosition(String line) {
    return line.substring(line.indexOf('\t') + 1);
  }

  private List<String> keys(String... arguments) {
    return asymkv(arguments).succeeds().lines().map(String::strip).toList();
  }

  private Invocation asymkv(String... arguments) {
    return Invocation.run(Map.of(), new byte[0], onTable(arguments));
  }

  private String[] onTable(String... arguments) {
    return Stream.concat(
            Stream.of(arguments),
            Stream.of("--store", Client.patient(BACKEND.url()), "--table", table))
        .toArray(String[]::new);
  }
}
