package io.asymkv.bench.ycsb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.subject.Rocks;
import io.asymkv.bench.subject.Session;
import io.asymkv.bench.subject.WrongResultException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import site.ycsb.workloads.CoreWorkload;

class MixTest {
  private static final int RECORDS = 200;
  private static final int OPERATIONS = 10_000;

  private static final class CountingMap implements Session {
    final TreeMap<byte[], byte[]> map = new TreeMap<>(Arrays::compareUnsigned);
    double gets;
    double puts;
    double scans;

    @Override
    public byte[] get(byte[] key) {
      gets++;
      return map.get(key);
    }

    @Override
    public void put(byte[] key, byte[] value) {
      puts++;
      map.put(key, value);
    }

    @Override
    public void pipeline(List<Pair> pairs) {
      pairs.forEach(pair -> put(pair.key(), pair.value()));
    }

    @Override
    public void delete(byte[] key) {
      map.remove(key);
    }

    @Override
    public List<byte[]> scan(byte[] start, int count) {
      scans++;
      assertThat(count).isBetween(1, 100);
      return map.tailMap(start).values().stream().limit(count).toList();
    }
  }

  /** YCSB takes no seed, so the tolerance is six standard deviations. */
  @ParameterizedTest
  @CsvSource({
    "A, 0.5, 0.5, 0, false",
    "B, 0.95, 0.05, 0, false",
    "C, 1, 0, 0, false",
    "D, 0.95, 0.05, 0, true",
    "E, 0, 0.05, 0.95, true",
    "F, 1, 0.5, 0, false"
  })
  void eachWorkloadHasItsMix(Mix mix, double gets, double puts, double scans, boolean inserts)
      throws Exception {
    CountingMap store = new CountingMap();
    Records records = new Records(RECORDS);
    for (int i = 0; i < RECORDS; i++) {
      store.map.put(records.key(i), records.value(i));
    }
    CoreWorkload generator = mix.generator(RECORDS);
    YcsbFigures before = YcsbFigures.ofThisProcess();
    for (int i = 0; i < OPERATIONS; i++) {
      generator.doTransaction(new SessionBinding(store), this);
    }
    YcsbFigures after = YcsbFigures.ofThisProcess();
    after.requireNoFailureSince(before, "a map");
    assertThat(after.succeeded("VERIFY") - before.succeeded("VERIFY")).isEqualTo((long) store.gets);
    assertThat(store.gets / OPERATIONS).isCloseTo(gets, within(0.03));
    assertThat(store.puts / OPERATIONS).isCloseTo(puts, within(0.03));
    assertThat(store.scans / OPERATIONS).isCloseTo(scans, within(0.03));
    assertThat(store.map).hasSize(RECORDS + (inserts ? (int) store.puts : 0));
  }

  @Test
  void aWrongValueFailsAComparison(@TempDir Path directory) throws Exception {
    Records records = new Records(RECORDS);
    try (Rocks rocks = new Rocks(directory, 1 << 20)) {
      rocks.load(records);
      Contender reads = Mix.C.verified(RECORDS, 2, rocks::running);
      assertThat(reads.turn().take(Duration.ofMillis(10)).operations()).isPositive();
      for (int i = 0; i < RECORDS; i++) {
        records.value(i)[records.value(i).length - 1] ^= 1;
      }
      rocks.load(records);
      assertThatThrownBy(() -> reads.turn().take(Duration.ofMillis(10)))
          .isInstanceOf(WrongResultException.class)
          .hasMessageContaining("UNEXPECTED_STATE");
    }
  }
}
