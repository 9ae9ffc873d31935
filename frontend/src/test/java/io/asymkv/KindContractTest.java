package io.asymkv;

import static io.asymkv.Fixtures.await;
import static io.asymkv.Fixtures.inParallel;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.format.Limits;
import io.asymkv.frontend.table.Kinds;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What every registered kind owes its users, through the whole store and two front-ends. */
class KindContractTest {
  private static final int WRITERS = 2;
  private static final byte[] LARGEST_VALUE = new byte[Limits.VALUE_BYTES];

  @AutoClose static SmallStore backend;
  @AutoClose static Store store;
  @AutoClose static Store other;

  @BeforeAll
  static void start(@TempDir Path directory) {
    new SplittableRandom(1).nextBytes(LARGEST_VALUE);
    backend =
        new SmallStore(
            directory, new LogSizes(40 << 20, 8 << 20), DataGrowth.LARGEST_LIMIT_BYTES, 0);
    store = backend.connect();
    other = backend.connect("cache=256k");
  }

  @AfterEach
  void droppingGivesAllSpaceBack() {
    store.tables().forEach(table -> store.dropTable(table.name()));
    store.lists().forEach(list -> store.dropTable(list.name()));
    await("the space is back", () -> sound().allocatedBytes() < 256);
  }

  static Stream<String> kinds() {
    return Kinds.all().stream();
  }

  private static CheckReport sound() {
    CheckReport report = store.check();
    assertThat(report.problems()).isEmpty();
    return report;
  }

  /** Each fold takes several vectors, and lets go of leaves that the next vector needs again. */
  @ParameterizedTest
  @MethodSource("kinds")
  void largeFoldsWorkWithHardlyAnyCache(String kind) {
    Table table = other.createTable("t", kind);
    SplittableRandom random = new SplittableRandom(1);
    Map<String, String> model = new HashMap<>();
    for (int round = 0; round < 3; round++) {
      Batch batch = new Batch();
      for (int i = 0; i < 5000; i++) {
        String key = "k" + random.nextInt(10_000);
        if (random.nextInt(5) == 0) {
          batch.delete(table, Fixtures.bytes(key));
          model.remove(key);
        } else {
          model.put(key, key.repeat(1 + random.nextInt(20)));
          batch.put(table, Fixtures.bytes(key), Fixtures.bytes(model.get(key)));
        }
      }
      other.write(batch);
      assertThat(other.check().problems()).isEmpty();
    }
    Map<String, String> found = new HashMap<>();
    table
        .scanAsync(KeyRange.all())
        .join()
        .forEach(entry -> found.put(Fixtures.text(entry.key()), Fixtures.text(entry.value())));
    assertThat(found).isEqualTo(model);
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void aTableAgreesWithItsModel(String kind) {
    store.createTable("t", kind);
    long empty = sound().allocatedBytes();
    List<Writer> writers = List.of(new Writer(store, 0), new Writer(other, 1));
    inParallel(WRITERS, id -> writers.get(id).grow());
    NavigableMap<byte[], byte[]> all = new TreeMap<>(Arrays::compareUnsigned);
    writers.forEach(writer -> all.putAll(writer.model));
    all.put(new byte[0], LARGEST_VALUE);
    store.table("t").put(new byte[0], LARGEST_VALUE);
    assertThat(sound().entries()).isEqualTo(all.size());

    Table table = other.table("t");
    List<Entry> scanned = new ArrayList<>(table.scanAsync(KeyRange.all()).join());
    if (Kinds.named(kind).isOrdered()) {
      byte[] middle = writers.getFirst().key(150, 700);
      assertSame(
          table.scanAsync(KeyRange.between(new byte[1], middle).reversed()).join(),
          all.subMap(new byte[1], true, middle, false).descendingMap());
    } else {
      scanned.sort(Comparator.comparing(Entry::key, Arrays::compareUnsigned));
    }
    assertSame(scanned, all);

    table.delete(new byte[0]);
    inParallel(WRITERS, id -> writers.get(id).deleteEverything());
    assertThat(table.count(KeyRange.all())).isZero();
    assertThat(sound().allocatedBytes()).as("after deleting everything").isLessThanOrEqualTo(empty);
  }

  private static void assertSame(List<Entry> found, Map<byte[], byte[]> expected) {
    assertThat(found.size()).isEqualTo(expected.size());
    Iterator<Entry> entries = found.iterator();
    expected.forEach(
        (key, value) -> {
          Entry entry = entries.next();
          assertThat(Arrays.equals(entry.key(), key) && Arrays.equals(entry.value(), value))
              .isTrue();
        });
  }

  /** One front-end's work. Its keys lie between the other's, and only it writes them. */
  private static final class Writer {
    final NavigableMap<byte[], byte[]> model = new TreeMap<>(Arrays::compareUnsigned);
    private final Store through;
    private final Table table;
    private final int id;
    private final Random random;

    Writer(Store through, int id) {
      this.through = through;
      this.table = through.table("t");
      this.id = id;
      this.random = new Random(id);
    }

    byte[] key(int number, int length) {
      byte[] key = new byte[length];
      Arrays.fill(key, (byte) length);
      ByteBuffer.wrap(key).putInt(length - Integer.BYTES, number * WRITERS + id);
      return key;
    }

    void grow() {
      write(IntStream.range(0, 600).mapToObj(i -> key(i, 8)).toList(), 0);
      write(IntStream.range(0, 600).mapToObj(i -> key(600 - i, 9)).toList(), 0);
      write(random.ints(300, 0, 300).mapToObj(i -> key(i, 700)).toList(), 0);
      write(random.ints(12, 0, 12).mapToObj(i -> key(i, Limits.KEY_BYTES)).toList(), 0);
      write(IntStream.range(0, 60).mapToObj(i -> new byte[1 + i * WRITERS + id]).toList(), 0);
      if (id == 0) {
        sound();
      }
      write(shuffledKeys().subList(0, 700), 4);
    }

    void deleteEverything() {
      write(shuffledKeys(), 10);
    }

    private List<byte[]> shuffledKeys() {
      List<byte[]> keys = new ArrayList<>(model.keySet());
      Collections.shuffle(keys, random);
      return keys;
    }

    /** Writes in batches, and reads each back while the other front-end's writes are folded. */
    private void write(List<byte[]> keys, int deletesInTen) {
      for (List<byte[]> some : keys.stream().gather(Gatherers.windowFixed(150)).toList()) {
        Batch batch = new Batch();
        for (byte[] key : some) {
          if (random.nextInt(10) < deletesInTen) {
            model.remove(key);
            batch.delete(table, key);
          } else {
            byte[] value = new byte[random.nextInt(random.nextInt(20) == 0 ? 2000 : 40)];
            random.nextBytes(value);
            model.put(key, value);
            batch.put(table, key, value);
          }
        }
        through.write(batch);
        List<byte[]> sample =
            Stream.concat(
                    some.stream().limit(5), random.ints(20, 0, keys.size()).mapToObj(keys::get))
                .toList();
        assertThat(table.getAll(sample).toArray())
            .isEqualTo(sample.stream().map(model::get).toArray());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"queue", "stack"})
  void aListTakesItemsAtTheLimitsAndGivesTheirSpaceBack(String kind) {
    Function<Store, ItemList> open = in -> kind.equals("queue") ? in.queue("l") : in.stack("l");
    ItemList list = open.apply(store);
    long empty = sound().allocatedBytes();
    List<byte[]> items = List.of(new byte[0], LARGEST_VALUE, new byte[480], new byte[481]);
    items.forEach(list::push);
    assertThat(sound().entries()).isEqualTo(items.size());
    for (byte[] item : kind.equals("queue") ? items : items.reversed()) {
      assertThat(Arrays.equals(open.apply(other).pop(), item)).isTrue();
    }
    assertThat(list.pop()).isNull();
    assertThat(sound().allocatedBytes()).isEqualTo(empty);
  }
}
