package io.asymkv;

import static io.asymkv.Fixtures.await;
import static io.asymkv.Fixtures.bytes;
import static io.asymkv.Fixtures.inParallel;
import static io.asymkv.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Snapshots of the multi-version kinds, and the space that they hold. */
class SnapshotTest {
  private static final LogSizes LOGS = new LogSizes(1 << 20, 4 << 20);

  @TempDir Path directory;
  private SmallStore backend;
  private Tap tap;
  private Store store;
  private Store other;

  private void start(long limitBytes) {
    backend = new SmallStore(directory, LOGS, limitBytes, 0);
    tap = new Tap(backend.address());
    store = tap.connect(Duration.ofSeconds(60));
    other = backend.connect("cache=0");
  }

  private void start() {
    start(DataGrowth.LARGEST_LIMIT_BYTES);
  }

  @AfterEach
  void allSpaceComesBack() {
    try (SmallStore _ = backend;
        Store _ = store;
        Store _ = other) {
      store.tables().forEach(table -> store.dropTable(table.name()));
      await("the space is back", () -> allocated() < 256);
    }
  }

  private long allocated() {
    CheckReport report = store.check();
    assertThat(report.problems()).isEmpty();
    return report.allocatedBytes();
  }

  /** Gives 200 keys a generation's value, which is large for some of them. */
  private void rewrite(Table table, int generation) {
    Batch batch = new Batch();
    IntStream.range(0, 200).forEach(key -> batch.put(table, bytes(key), value(key, generation)));
    store.write(batch);
  }

  private static byte[] value(int key, int generation) {
    byte[] value = new byte[key == 7 ? 70_000 : key % 10 == 0 ? 600 : 100];
    Arrays.fill(value, (byte) generation);
    return value;
  }

  /** Asserts that a snapshot holds one whole generation, and returns it. */
  private static int generationOf(Snapshot snapshot) {
    int generation = snapshot.get(bytes(0))[0];
    int count = 0;
    for (Entry entry : snapshot.scan(KeyRange.all())) {
      int key = Integer.parseInt(text(entry.key()));
      assertThat(Arrays.mismatch(entry.value(), value(key, generation))).isEqualTo(-1);
      count++;
    }
    assertThat(count).isEqualTo(200);
    return generation;
  }

  @ParameterizedTest
  @ValueSource(strings = {"mv-btree", "mv-bst"})
  void keepsItsOwnVersionAndNoOther(String kind) {
    start();
    Table table = store.createTable("t", kind);
    rewrite(table, 1);
    long oneCopy = allocated();
    try (Snapshot first = other.table("t").snapshot()) {
      for (int generation = 2; generation < 12; generation++) {
        rewrite(table, generation);
        try (Snapshot brief = table.snapshot()) {
          table.delete(bytes(5));
          allocated();
          assertThat(generationOf(brief)).isEqualTo(generation);
        }
      }
      await("only two versions are left", () -> allocated() < oneCopy * 5 / 2);
      store.dropTable("t");
      await("only one is left", () -> allocated() < oneCopy * 3 / 2);
      assertThat(generationOf(first)).isEqualTo(1);
      assertThat(Fixtures.keys(first.scan(KeyRange.prefix(bytes(19)).reversed().limit(2))))
          .containsExactly("199", "198");
      assertThat(first.get(bytes("absent"))).isNull();
    }
  }

  @Test
  void readersSeeWholeGenerationsWhileFoldsGoOn() {
    start();
    Table table = store.createTable("t", "mv-btree");
    rewrite(table, 0);
    AtomicInteger acknowledged = new AtomicInteger();
    inParallel(
        3,
        thread -> {
          while (acknowledged.get() < 40) {
            int atLeast = acknowledged.get();
            if (thread == 0) {
              rewrite(table, atLeast + 1);
              acknowledged.incrementAndGet();
              allocated();
            } else {
              try (Snapshot snapshot = (thread == 1 ? store : other).table("t").snapshot()) {
                assertThat(generationOf(snapshot))
                    .isGreaterThanOrEqualTo(atLeast)
                    .isEqualTo(generationOf(snapshot));
              }
            }
          }
        });
  }

  @Test
  void aPinWaitsForAFoldThatHasNotHeardOfIt() {
    start();
    Table table = store.createTable("t", "mv-btree");
    rewrite(table, 1);
    allocated();
    AtomicBoolean committing = new AtomicBoolean();
    AtomicBoolean answered = new AtomicBoolean();
    tap.handler =
        (request, fabric, patience) -> {
          if (request instanceof Request.AppendFold) {
            committing.set(true);
            await("the pin has had an answer", answered::get);
          }
          Reply reply = fabric.call(request, patience);
          if (request instanceof Request.NarrowPin
              || (request instanceof Request.Pin && reply instanceof Reply.Busy)) {
            answered.set(true);
          }
          return reply;
        };
    table.put(bytes(7), value(7, 1));
    await("a fold is under way", committing::get);
    try (Snapshot snapshot = table.snapshot()) {
      for (int generation = 2; generation < 5; generation++) {
        allocated();
        rewrite(table, generation);
      }
      assertThat(generationOf(snapshot)).isEqualTo(1);
    }
  }

  @Test
  void aLapsedLeaseFreesTheVersionAndFailsItsReader() {
    start();
    Table table = store.createTable("t", "mv-btree");
    rewrite(table, 1);
    long oneCopy = allocated();
    Tap cut = new Tap(backend.address());
    try (Store reader = cut.connect(Duration.ofSeconds(60));
        Snapshot snapshot = reader.table("t").snapshot()) {
      rewrite(table, 2);
      assertThat(allocated()).isGreaterThan(oneCopy * 3 / 2);
      cut.handler =
          (request, fabric, patience) -> {
            if (request instanceof Request.Renew) {
              throw new IOException("lost");
            }
            return fabric.call(request, patience);
          };
      await("the version is freed", () -> allocated() < oneCopy * 3 / 2);
      rewrite(table, 3);
      allocated();
      assertThatThrownBy(() -> snapshot.get(bytes(7))).isInstanceOf(SnapshotLostException.class);
    }
  }

  @Test
  void aNewPrimaryKnowsNoPinsAndLeaksNothing() {
    start();
    Table table = store.createTable("t", "mv-bst");
    rewrite(table, 1);
    allocated();
    Snapshot snapshot = other.table("t").snapshot();
    rewrite(table, 2);
    allocated();
    int port = backend.address().port();
    backend.close();
    backend = new SmallStore(directory, LOGS, DataGrowth.LARGEST_LIMIT_BYTES, port);
    rewrite(table, 3);
    assertThatThrownBy(() -> generationOf(snapshot)).isInstanceOf(SnapshotLostException.class);
  }

  @Test
  void timeStandsStillInASnapshot() {
    start();
    Table table = store.createTable("t", "mv-btree");
    table.put(bytes("gone"), new byte[1000], Duration.ofMillis(1));
    Instant past = store.transact(Transaction::now).plusMillis(20);
    await("the deadline has passed", () -> store.transact(Transaction::now).isAfter(past));
    try (Snapshot before = table.snapshot()) {
      assertThat(before.get(bytes("gone"))).isNull();
    }
    Snapshot snapshot = null;
    for (long millis = 300; snapshot == null || snapshot.get(bytes("brief")) == null; millis *= 2) {
      Optional.ofNullable(snapshot).ifPresent(Snapshot::close);
      table.put(bytes("brief"), value(7, 1), Duration.ofMillis(millis));
      allocated();
      snapshot = other.table("t").snapshot();
    }
    await("the key is reaped", () -> store.check().entries() == 0);
    rewrite(table, 2);
    allocated();
    assertThat(snapshot.get(bytes("brief"))).isEqualTo(value(7, 1));
    snapshot.close();
    Snapshot closed = snapshot;
    assertThatThrownBy(() -> closed.get(bytes("brief"))).isInstanceOf(StoreClosedException.class);
    assertThatThrownBy(() -> store.table("plain").snapshot())
        .hasMessageContaining("keeps no versions");
  }

  @Test
  void aPoolThatSnapshotsFillRefusesWritesAndFoldsAllThatItTook() {
    start(20 << 20);
    Table table = store.createTable("t", "mv-btree");
    List<Snapshot> snapshots = new ArrayList<>();
    assertThatThrownBy(
            () -> {
              for (int generation = 0; generation < 127; generation++) {
                rewrite(table, generation);
                allocated();
                snapshots.add(table.snapshot());
              }
            })
        .isInstanceOf(NoSpaceException.class)
        .hasMessageContaining("snapshots");
    allocated();
    assertThat(store.statistics().unfoldedWrites()).isZero();
    assertThat(snapshots).hasSizeGreaterThan(3);
    for (int generation = 0; generation < snapshots.size(); generation++) {
      assertThat(generationOf(snapshots.get(generation))).isEqualTo(generation);
      snapshots.get(generation).close();
    }
    await("the old versions are freed", () -> allocated() < 300_000);
    rewrite(table, 0);
  }
}
