package io.asymkv.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.Table;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The subcommands at tiny sizes, with real processes. */
@Timeout(300)
class BenchTest {
  @TempDir Path scratch;
  @TempDir Path kept;

  private record Outcome(int code, String out, String err) {}

  private Outcome bench(String words, String... more) {
    List<String> arguments = new ArrayList<>(List.of(words.split(" ", -1)));
    arguments.addAll(List.of("--dir", scratch.toString(), "--repeats=1", "--warm-up=0"));
    arguments.addAll(List.of(more));
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int code =
        Bench.run(new PrintWriter(out), new PrintWriter(err), arguments.toArray(String[]::new));
    return new Outcome(code, out.toString().replaceAll(" +", " "), err.toString());
  }

  private String succeed(String words, String... more) {
    Outcome outcome = bench(words, more);
    assertThat(outcome.code()).as(outcome.err()).isZero();
    return outcome.out();
  }

  @AfterEach
  void nothingIsLeftBehind() {
    assertThat(scratch).isEmptyDirectory();
    assertThat(ProcessHandle.current().descendants()).isEmpty();
  }

  @Test
  @Tag("interop")
  void compareRunsEveryPeerAndDrawsTheChart() {
    Path chart = kept.resolve("ratios.svg");
    String out =
        succeed("compare --keys=500 --seconds=0.05 --rows=get-cached,put-1", "--chart=" + chart);
    assertThat(out)
        .contains("| Cached get, 1 thread | RocksDB |", "| Durable put, 1 thread | The floor |")
        .contains("| Durable put, 1 thread | Redis (Jedis) |")
        .contains("| Durable put, 1 thread | Redis (redis-benchmark) |")
        .contains("| ≥ 50 |", "| ≥ 3 |", "| ≥ 1.3 |", "| ≤ 1.3 |")
        .doesNotContain("16 threads");
    assertThat(chart).content().contains("Cached get, 1 thread / RocksDB");
  }

  @Test
  @Tag("interop")
  void fillsStartFromNothingOnEveryStore() {
    String out = succeed("compare --keys=500 --seconds=0.05 --rows=fill,put-16,put-paced-1000");
    assertThat(out)
        .contains(
            "| Fill in random order, from a new JVM | Redis (Jedis) |",
            "| Fill with values of 1 KiB, from a new JVM | AsymKV |",
            "| Fill with ten times the keys, embedded, with a 10% cache | RocksDB |",
            "| Import with random keys, embedded | 1,500 rows |",
            "| Puts at 1,000 a second, p99 |",
            "| Durable put, 16 threads, processor time |")
        .containsPattern("for each insert \\| AsymKV: [1-9]");
  }

  @Test
  @Tag("interop")
  void clientProcessesRunOnBothStoresWithTheirProcessorTime() {
    String out =
        succeed(
            "compare --keys=500 --seconds=0.05",
            "--rows=clients-mix-2,clients-mix-fresh,clients-get,clients-increment-2,clients-copies");
    for (String work :
        List.of(
            "95% gets, 2 processes of 8 threads",
            "95% gets, 2 processes of 8 threads, first 0.050 s",
            "Get beside 100 puts a second, 1 thread",
            "Get, 2 processes of 1 thread",
            "Increment of one key, 2 processes of 8 threads",
            "95% gets on three copies, 2 processes of 8 threads",
            "Durable put on three copies, 1 process of 16 threads")) {
      for (String store : List.of("AsymKV", "Redis (Jedis)")) {
        assertThat(line(out, work, store)).matches(".*( [\\d,.]+ \\|){2}");
      }
    }
    assertThat(out)
        .contains("| New JVMs with empty caches |", ": the writer |", ": the slower |")
        .contains("| ≥ 3 |", "| ≥ 20 |", "| ≥ 0.8 |", "| ≥ 2 |");
  }

  @Test
  @Tag("interop")
  void clientProcessesHoldAsymKvAgainstItself() {
    String out =
        succeed(
            "compare --keys=500 --seconds=0.05",
            "--rows=clients-mix-idle,clients-put-1,clients-burst,clients-transact");
    assertThat(out)
        .contains(
            "| 32 connected |", ": the readers | With leases |", ": the readers | leases=off |")
        .contains("| ≥ 0.7 |", "| ≥ 0.6 |", "| ≤ 1.5 |", "| ≥ 0.95 |");
  }

  @Test
  void aWarmGetWithoutLeasesTakesOneRoundTrip() {
    String out = succeed("shared --one-process --keys=500 --seconds=0.2 --rows=trips-get");
    assertThat(out)
        .contains("| Round trips per warm get beside other front-ends | Round trips: 1.00 |");
  }

  @Test
  void ycsbFailsOnAWrongValue() {
    String url = "file:" + kept;
    assertThat(succeed("ycsb --keys=100 --load-threads=4 --rows=load", "--store=" + url))
        .containsPattern("\\| Load \\| [^|]+ \\| 100 \\| insert .* none \\|");
    try (Store store = Store.connect(url)) {
      Table records = store.table("usertable");
      for (Entry record : records.scanAsync(KeyRange.all()).join()) {
        assertThat(new String(record.value(), UTF_8)).contains(new String(record.key(), UTF_8));
        record.value()[record.value().length - 1] ^= 1;
        var _ = records.putAsync(record.key(), record.value());
      }
    }
    Outcome outcome =
        bench("ycsb --keys=100 --threads=2 --rows=c -p operationcount=50", "--store=" + url);
    assertThat(outcome.code()).isEqualTo(1);
    assertThat(outcome.err()).contains("VERIFY Return=UNEXPECTED_STATE: 50");
  }

  @Test
  void onlyTheFullPathFoldsSeveralWritesAtOnce() {
    String out = succeed("structures --keys=500 --seconds=0.05 --rows=btree");
    assertThat(roundTrips(out, "Naive")).as(out).isGreaterThan(2);
    assertThat(roundTrips(out, "With the log")).as(out).isGreaterThan(2);
    assertThat(roundTrips(out, "With a 10% cache")).as(out).isGreaterThan(1);
    assertThat(roundTrips(out, "With batches of 1024")).as(out).isLessThan(2);
    assertThat(out).contains("| btree | On a local pool |");
  }

  private static double roundTrips(String out, String mode) {
    return Double.parseDouble(line(out, "btree", mode).split("\\|", -1)[7]);
  }

  /** A line of the details. */
  private static String line(String out, String work, String contender) {
    String start = "| " + work + " | " + contender + " |";
    assertThat(out).contains(start);
    return out.lines().filter(line -> line.startsWith(start)).findAny().orElseThrow();
  }

  @Test
  void scaleFindsEveryKeyAfterReplacingSome() {
    assertThat(succeed("scale --keys=1000 --seconds=0.01 --rows=replace,check"))
        .contains("| Scan and verify again | 1,000 |", "| Check | 1,000 |", "Raw data: 70.3 KiB");
  }

  @Test
  void wrongUsageNamesTheRemedy() {
    Outcome row = bench("compare --rows=putt");
    assertThat(row.code()).isEqualTo(2);
    assertThat(row.err()).contains("no row 'putt'", "put-16");
    assertThat(bench("compare --quik").err()).contains("Did you mean --quick").hasLineCount(2);
    assertThat(bench("compare --keys=0").code()).isEqualTo(2);
    assertThat(bench("compare --seconds=NaN").code()).isEqualTo(2);
  }

  @Test
  void rowsAreChosenByNameOrGroup() {
    assertThat(succeed("compare --list --rows=put,ycsb-e --skip=put-tail,put-paced").lines())
        .containsExactly("put-1", "put-16", "put-async", "ycsb-e");
  }
}
