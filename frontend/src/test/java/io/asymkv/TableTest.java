package io.asymkv;

import static io.asymkv.Fixtures.await;
import static io.asymkv.Fixtures.bytes;
import static io.asymkv.Fixtures.fill;
import static io.asymkv.Fixtures.inParallel;
import static io.asymkv.Fixtures.keys;
import static io.asymkv.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.format.Limits;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;

/** Tables in an embedded store with the standard logs, as a user's program meets them. */
class TableTest {
  @TempDir static Path directory;

  private static Store store;
  private Table table;

  @BeforeAll
  static void connect() {
    store = Store.connect("file:" + directory + "?cache=8m&timeout=60s");
  }

  @AfterAll
  static void leavesASoundPool() {
    assertThat(store.check().problems()).isEmpty();
    store.close();
  }

  @BeforeEach
  void createTable(TestInfo test) {
    table = store.table(test.getDisplayName());
  }

  @Test
  void emptyKeysAndValuesAreEntriesLikeAnyOther() {
    table.put(new byte[0], new byte[0]);
    table.put(new byte[] {(byte) 0xff}, bytes("high"));
    table.put(bytes("a"), bytes("low"));
    assertThat(table.get(new byte[0])).isEmpty();
    assertThat(table.get(bytes("absent"))).isNull();
    assertThat(table.scanAsync(KeyRange.all()).join())
        .extracting(entry -> text(entry.value()))
        .containsExactly("", "low", "high");
    assertThat(table.count(KeyRange.prefix(new byte[] {(byte) 0xff}))).isOne();
  }

  @Test
  void arraysAreCopiedOnTheWayInAndOut() {
    byte[] key = bytes("key");
    byte[] value = bytes("value");
    CompletableFuture<Void> done = table.putAsync(key, value);
    key[0] = 0;
    value[0] = 0;
    done.join();
    table.get(bytes("key"))[0] = 0;
    table.scanAsync(KeyRange.all()).join().getFirst().key()[0] = 0;
    assertThat(text(table.get(bytes("key")))).isEqualTo("value");
  }

  @Test
  void theLargestKeysValuesAndBatchesGoThroughAndOneByteMoreIsRefused() {
    byte[] key = new byte[Limits.KEY_BYTES];
    byte[] value = new byte[Limits.VALUE_BYTES];
    new SplittableRandom(1).nextBytes(value);
    Batch full = new Batch().put(table, key, value);
    int rest = (int) (Limits.BATCH_BYTES - full.bytes()) - Limits.BYTES_PER_WRITE - 1;
    full.put(table, bytes("b"), new byte[rest]);
    for (int round = 0; round < 3; round++) {
      store.write(full);
    }
    assertThat(store.check().problems()).isEmpty();
    assertThat(Arrays.mismatch(table.get(key), value)).isEqualTo(-1);

    assertThatThrownBy(() -> full.delete(table, new byte[0]))
        .isInstanceOf(LimitExceededException.class)
        .hasMessageContaining("batch");
    assertThatThrownBy(() -> table.put(new byte[key.length + 1], value))
        .hasMessage("The key has 16385 bytes, and the limit is 16384.");
    assertThat(table.putAsync(key, new byte[value.length + 1]).exceptionNow())
        .isInstanceOf(LimitExceededException.class);
    assertThat(table.count(KeyRange.all())).isEqualTo(2);
  }

  @Test
  void aBatchOfManyFoldsIsNeverSeenInPart() {
    Batch batch = new Batch();
    for (int i = 0; i < 100_000; i++) {
      batch.put(table, bytes(i), bytes(i));
    }
    store.write(batch);
    do {
      assertThat(table.count(KeyRange.all())).isEqualTo(100_000);
    } while (store.statistics().unfoldedWrites() > 0);
  }

  @Test
  void oneThreadsAsynchronousWritesApplyInOrderAndItsReadsSeeThem() {
    inParallel(
        4,
        thread -> {
          for (int i = 0; i < 20_000; i++) {
            var _ =
                i % 7 == 3
                    ? table.deleteAsync(bytes(thread))
                    : table.putAsync(bytes(thread), bytes(i));
            if (i % 700 == 0) {
              assertThat(text(table.get(bytes(thread)))).isEqualTo(Integer.toString(i));
            }
          }
          assertThat(text(table.getAsync(bytes(thread)).join())).isEqualTo("19999");
        });
  }

  @Test
  void callbacksThatBlockHoldUpNobodyElse() {
    CompletableFuture<Void> release = new CompletableFuture<>();
    Thread self = Thread.currentThread();
    AtomicInteger stuck = new AtomicInteger();
    while (stuck.get() < 20) {
      CompletableFuture<Void> write = table.putAsync(bytes("k"), bytes("v"));
      var _ =
          write.thenRun(
              () -> {
                if (!Thread.currentThread().equals(self)) {
                  stuck.incrementAndGet();
                  release.join();
                }
              });
      await("the write is done", write::isDone);
    }
    assertThat(table.getAsync(bytes("k")).join()).isEqualTo(bytes("v"));
    release.complete(null);
  }

  @Test
  void aDroppedTableIsGoneAtOnceAndItsSpaceComesBack() {
    long before = store.check().allocatedBytes();
    Table doomed = store.table("doomed");
    fill(store, doomed, 5000, 700);
    assertThat(store.check().allocatedBytes()).isGreaterThan(before + 3_000_000);

    assertThat(store.dropTable("doomed")).isTrue();
    assertThat(store.dropTable("doomed")).isFalse();
    assertThat(store.findTable("doomed")).isEmpty();
    assertThat(keys(store.table("doomed").scan(KeyRange.all()))).isEmpty();
    assertThatThrownBy(() -> doomed.get(bytes(1))).isInstanceOf(NoSuchTableException.class);
    assertThatThrownBy(() -> doomed.put(bytes(1), bytes(1)))
        .isInstanceOf(NoSuchTableException.class);
    store.dropTable("doomed");
    await("the space is back", () -> store.check().allocatedBytes() <= before);
  }

  @Test
  void badNamesKindsAndUrlsAreRefusedWithTheirCause() {
    assertThatThrownBy(() -> store.table("")).isInstanceOf(InvalidRequestException.class);
    assertThatThrownBy(() -> store.table("a\nb")).hasMessageContaining("control characters");
    assertThatThrownBy(() -> store.table("x".repeat(256))).hasMessageContaining("limit is 255");
    assertThatThrownBy(() -> store.createTable("t", "heap")).hasMessageContaining("btree");
    assertThatThrownBy(() -> store.createTable(table.name(), "hash"))
        .hasMessageContaining("exists");
    assertThatThrownBy(() -> Store.connect("file:x?cahce=1m")).hasMessageContaining("'cahce'");
    assertThatThrownBy(() -> Store.connect("file:x?cache=much")).hasMessageContaining("not a size");
    assertThatThrownBy(() -> Store.connect("tcp://localhost")).hasMessageContaining("HOST:PORT");
    assertThatThrownBy(() -> Store.connect("http://localhost:1")).hasMessageContaining("scheme");
    assertThatThrownBy(() -> Store.connect("data")).hasMessageContaining("file:DIR");
    assertThatThrownBy(() -> Store.connect("file:" + directory))
        .isInstanceOf(PoolInUseException.class);
  }

  @Test
  void aTypedViewSortsNumbersByValue() {
    TypedTable<Long, String> numbers = table.as(Codec.LONG, Codec.STRING);
    List.of(5L, Long.MIN_VALUE, -1L, 300L).forEach(key -> numbers.put(key, "№" + key));
    List<Long> visited = new ArrayList<>();
    numbers.forEach(KeyRange.all(), (key, _) -> visited.add(key));
    assertThat(visited).containsExactly(Long.MIN_VALUE, -1L, 5L, 300L);
    assertThat(numbers.getAll(List.of(5L, 6L))).containsExactly("№5", null);
  }

  @Test
  void theCacheKeepsToItsBudget() {
    fill(store, table, 40_000, 400);
    for (int i = 0; i < 40_000; i++) {
      assertThat(table.get(bytes(i))).hasSize(400);
      assertThat(store.statistics().cacheBytes()).isLessThanOrEqualTo(8 << 20);
    }
    assertThat(store.statistics().cacheBytes()).isGreaterThan(7 << 20);
  }
}
