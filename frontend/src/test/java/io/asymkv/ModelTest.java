package io.asymkv;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.pool.LogKind;
import io.asymkv.format.Limits;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Seeded random operations through the whole store agree with a {@link TreeMap}. */
class ModelTest {
  @TempDir Path directory;

  private final NavigableMap<byte[], byte[]> model = new TreeMap<>(Arrays::compareUnsigned);
  private SplittableRandom random;

  @ParameterizedTest(name = "seed {0}, cache {1}, {2} front-ends")
  @CsvSource({"1, 64m, 1", "2, 16k, 1", "3, 0, 1", "4, 64m, 2", "5, 32k, 2"})
  void agreesWithATreeMapAcrossRestarts(long seed, String cache, int frontEnds) {
    random = new SplittableRandom(seed);
    for (int life = 0; life < 2; life++) {
      try (SmallStore backend = new SmallStore(directory);
          Store one = backend.connect("cache=" + cache);
          Store other = backend.connect("cache=" + cache)) {
        compare(one.table("t"), KeyRange.all());
        for (int i = 0; i < 1200; i++) {
          step(random.nextInt(frontEnds) == 0 ? one : other);
        }
        compare(other.table("t"), KeyRange.all().reversed());
        CheckReport report = one.check();
        assertThat(report.problems()).isEmpty();
        assertThat(report.entries()).isEqualTo(model.size());
        assertThat(backend.pool().reader(LogKind.OP).start())
            .as("log space was reused")
            .isPositive();
      }
    }
  }

  private void step(Store store) {
    Table table = store.table("t");
    byte[] key = key();
    switch (random.nextInt(10)) {
      case 0, 1 -> {
        model.put(key, value());
        table.put(key, model.get(key));
      }
      case 2 -> {
        model.remove(key);
        table.delete(key);
      }
      case 3, 4 -> store.write(batch(table));
      case 5 -> {
        List<byte[]> keys = Stream.generate(this::key).limit(random.nextInt(30)).toList();
        assertThat(table.getAll(keys).toArray()).isEqualTo(keys.stream().map(model::get).toArray());
      }
      case 6 -> {
        KeyRange range =
            random.nextBoolean() ? KeyRange.between(key, key()) : KeyRange.atLeast(key);
        compare(
            table, (random.nextBoolean() ? range : range.reversed()).limit(random.nextInt(300)));
      }
      default -> assertThat(table.get(key)).isEqualTo(model.get(key));
    }
  }

  private Batch batch(Table table) {
    Batch batch = new Batch();
    boolean shrinks = random.nextInt(3) == 0;
    for (int left = random.nextInt(60); left > 0 && batch.bytes() < 300_000; left--) {
      byte[] key = key();
      if (shrinks) {
        model.remove(key);
        batch.delete(table, key);
      } else {
        model.put(key, value());
        batch.put(table, key, model.get(key));
      }
    }
    return batch;
  }

  private void compare(Table table, KeyRange range) {
    byte[] start = range.start();
    byte[] end = range.end();
    List<Map.Entry<byte[], byte[]>> expected =
        (range.isReversed() ? model.descendingMap() : model)
            .entrySet().stream()
                .filter(entry -> Arrays.compareUnsigned(entry.getKey(), start) >= 0)
                .filter(entry -> end == null || Arrays.compareUnsigned(entry.getKey(), end) < 0)
                .limit(range.limit())
                .toList();
    List<Entry> found = table.scanAsync(range).join();
    assertThat(found).hasSize(expected.size());
    assertThat(table.count(range)).isEqualTo(expected.size());
    for (int i = 0; i < found.size(); i++) {
      assertThat(found.get(i).key()).isEqualTo(expected.get(i).getKey());
      assertThat(Arrays.mismatch(found.get(i).value(), expected.get(i).getValue())).isEqualTo(-1);
    }
  }

  private byte[] key() {
    int id = random.nextInt(4000);
    SplittableRandom ofKey = new SplittableRandom(id);
    byte[] key = new byte[id % 500 == 1 ? Limits.KEY_BYTES : ofKey.nextInt(24)];
    ofKey.nextBytes(key);
    return key;
  }

  private byte[] value() {
    int size = random.nextInt(200);
    byte[] value = new byte[random.nextInt(size == 0 ? 150_000 : size < 20 ? 3000 : 100)];
    random.nextBytes(value);
    return value;
  }
}
