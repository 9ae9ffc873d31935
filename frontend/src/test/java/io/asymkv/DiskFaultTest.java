package io.asymkv;

import static io.asymkv.Fixtures.await;
import static io.asymkv.Fixtures.bytes;
import static io.asymkv.Fixtures.elsewhere;
import static io.asymkv.Fixtures.fill;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.backend.server.LonePartition;
import io.asymkv.format.BlockRef;
import io.asymkv.format.LogRecord;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Disks that fill up, fail or rot, and pools that grow, crash or close under their readers. */
class DiskFaultTest {
  private static final LogSizes SMALL_LOGS = new LogSizes(1 << 20, 2 << 20);

  @TempDir Path directory;

  private long limitBytes = DataGrowth.LARGEST_LIMIT_BYTES;
  private volatile LongConsumer beforeGrowth = _ -> {};
  private volatile Runnable beforeOpLogFlush = () -> {};
  private volatile LongConsumer beforeDataStore = _ -> {};
  private Pool pool;

  @Test
  void aFullDiskRefusesPutsWhileReadsAndDeletesGoOn() {
    beforeGrowth =
        size -> {
          if (size > 25 << 20) {
            throw new UncheckedIOException("No space left on device", new IOException());
          }
        };
    try (Store store = open()) {
      Table table = store.table("t");
      int stored = fillUp(store, table, "No space left on device");
      assertThat(table.count(KeyRange.all())).isEqualTo(stored);
      table.delete(bytes(0));
      assertThat(store.check().problems()).isEmpty();

      beforeGrowth = _ -> {};
      await(
          "puts work again",
          () -> table.putAsync(bytes(0), new byte[200_000]).handle((_, e) -> e == null).join());
    }
  }

  @Test
  void aPoolAtItsLimitTakesPutsAgainAfterScatteredDeletes() {
    limitBytes = 32 << 20;
    try (Store store = open()) {
      Table table = store.table("t");
      int stored = fillUp(store, table, "--max-size");
      for (int i = 0; i < stored; i += 2) {
        var _ = table.deleteAsync(bytes(i));
      }
      for (int i = 0; i < stored / 2; i += 2) {
        table.put(bytes(i), new byte[4000]);
      }
      assertThat(store.check().poolBytes()).isEqualTo(limitBytes);
    }
  }

  private static int fillUp(Store store, Table table, String cause) {
    for (int stored = 0; ; stored += 20) {
      Batch batch = new Batch();
      for (int i = stored; i < stored + 20; i++) {
        batch.put(table, bytes(i), new byte[4000]);
      }
      try {
        store.write(batch);
      } catch (NoSpaceException e) {
        assertThat(e).hasMessageContaining(cause);
        assertThat(stored).isGreaterThan(2000);
        return stored;
      }
    }
  }

  @Test
  void overwritingAndDeletingDoNotGrowThePool() {
    try (Store store = open()) {
      Table table = store.table("t");
      SplittableRandom random = new SplittableRandom(1);
      List<Long> allocated = new ArrayList<>();
      for (int round = 0; round < 12; round++) {
        for (int i = 0; i < 5000; i++) {
          byte[] key = bytes(random.nextInt(2000));
          var _ =
              i % 4 == 0
                  ? table.deleteAsync(key)
                  : table.putAsync(key, new byte[random.nextInt(1500)]);
        }
        table.count(KeyRange.all());
        allocated.add(store.check().allocatedBytes());
      }
      assertThat(allocated.getLast()).isLessThan(allocated.get(2) * 11 / 10);
      Batch all = new Batch();
      table.scan(KeyRange.all()).forEach(entry -> all.delete(table, entry.key()));
      store.write(all);
      assertThat(table.count(KeyRange.all())).isZero();
      assertThat(store.check().allocatedBytes()).isLessThan(8192);
      assertThat(pool.replayState().dataState().slabCount()).as("slabs go back").isLessThan(4);
    }
  }

  @Test
  void aCrashWhileThePoolGrowsUnderReadersLeavesEveryKey() throws IOException {
    AtomicInteger acknowledged = new AtomicInteger();
    try (Store store = open()) {
      Table table = store.table("t");
      fill(store, table, 100, 10);
      beforeGrowth =
          size -> {
            if (size > 30 << 20) {
              crash();
            }
          };
      CompletableFuture<Void> reads = elsewhere(() -> readUntilItFails(table));
      assertThatThrownBy(
              () -> {
                for (; ; acknowledged.incrementAndGet()) {
                  table.put(bytes("big" + acknowledged), new byte[100_000]);
                }
              })
          .isInstanceOf(StoreException.class);
      reads.join();
    }
    // The growth had got part of the way, and not to a page's end.
    Files.write(directory.resolve("data"), new byte[300_001], StandardOpenOption.APPEND);
    beforeGrowth = _ -> {};
    try (Store store = open()) {
      Table table = store.table("t");
      assertThat(table.count(KeyRange.prefix(bytes("big"))))
          .isGreaterThanOrEqualTo(acknowledged.get());
      table.put(bytes("more"), new byte[700_000]);
      assertThat(store.check().problems()).isEmpty();
    }
  }

  private static Void readUntilItFails(Table table) {
    assertThatThrownBy(
            () -> {
              while (true) {
                assertThat(table.count(KeyRange.lessThan(bytes("a")))).isEqualTo(100);
              }
            })
        .isInstanceOf(StoreException.class);
    return null;
  }

  @Test
  void closingTheStoreDuringScansGivesOnlyExceptions() {
    Store store = open();
    Table table = store.table("t");
    fill(store, table, 100, 2000);
    long before = store.statistics().readRoundTrips();
    List<CompletableFuture<Void>> scans =
        Stream.generate(() -> elsewhere(() -> readUntilItFails(table))).limit(4).toList();
    await("the scans run", () -> store.statistics().readRoundTrips() > before + 100);
    store.close();
    scans.forEach(CompletableFuture::join);
    assertThatThrownBy(() -> table.get(bytes(1))).isInstanceOf(StoreClosedException.class);
  }

  @Test
  void nothingIsAcknowledgedAfterAFailedFlush() {
    try (Store store = open()) {
      Table table = store.table("t");
      table.put(bytes("before"), bytes(1));
      AtomicInteger flushes = new AtomicInteger();
      beforeOpLogFlush =
          () -> {
            if (flushes.incrementAndGet() == 1) {
              throw new UncheckedIOException("Input/output error", new IOException());
            }
          };
      for (String key : List.of("first", "second")) {
        assertThatThrownBy(() -> table.put(bytes(key), bytes(1)))
            .isInstanceOf(StoreException.class)
            .hasMessageContaining("Input/output error");
      }
      assertThat(flushes).hasValue(1);
    }
    try (Store store = open()) {
      assertThat(store.table("t").get(bytes("before"))).isEqualTo(bytes(1));
      assertThat(store.table("t").get(bytes("second"))).isNull();
    }
  }

  @Test
  void aFoldIsAnsweredBeforeItsStoresEndAndOnlyReadsOfItsBlocksWait() {
    try (Store store = open()) {
      Table other = store.table("other");
      Table table = store.table("t");
      other.put(bytes("k"), bytes(1));
      store.check();
      long folds = store.statistics().folds();
      CompletableFuture<Void> disk = new CompletableFuture<>();
      beforeDataStore =
          offset -> {
            if (offset >= BlockRef.SLAB_BYTES) {
              disk.join();
            }
          };
      CompletableFuture<byte[]> changed;
      try {
        table.put(bytes("k"), bytes(2));
        await("the fold is answered", () -> store.statistics().folds() > folds);
        changed = table.getAsync(bytes("k"));
        assertThat(other.get(bytes("k"))).isEqualTo(bytes(1));
        assertThat(changed).isNotDone();
      } finally {
        disk.complete(null);
      }
      assertThat(changed.join()).isEqualTo(bytes(2));
    }
  }

  @Test
  void aScanWaitsOnlyForTheEarlierWritesThatItCovers() {
    try (Store store = open()) {
      Table table = store.table("t");
      Stream.of("a", "b", "d", "e").forEach(key -> table.put(bytes(key), bytes(1)));
      CompletableFuture<Void> disk = new CompletableFuture<>();
      beforeOpLogFlush = disk::join;
      List<CompletableFuture<List<Entry>>> covering;
      try {
        var _ = table.putAsync(bytes("c"), bytes(2));
        KeyRange all = KeyRange.all();
        for (KeyRange apart :
            List.of(all.limit(2), all.reversed().limit(2), KeyRange.atLeast(bytes("d")))) {
          assertThat(table.scanAsync(apart).join()).hasSize(2);
        }
        covering =
            Stream.of(all.limit(3), all.reversed().limit(3), KeyRange.prefix(bytes("c")))
                .map(table::scanAsync)
                .toList();
        CompletableFuture<Object> any =
            CompletableFuture.anyOf(covering.toArray(CompletableFuture<?>[]::new));
        assertThatThrownBy(() -> any.get(200, TimeUnit.MILLISECONDS))
            .isInstanceOf(TimeoutException.class);
      } finally {
        disk.complete(null);
      }
      assertThat(covering)
          .allSatisfy(scan -> assertThat(scan.join().getLast().key()).isEqualTo(bytes("c")));
    }
  }

  @Test
  void aReplayThatFailsIsNotResumedUntilARestart() {
    try (Store store = open()) {
      Table table = store.table("t");
      store.check();
      beforeDataStore =
          offset -> {
            if (offset >= BlockRef.SLAB_BYTES) {
              throw new UncheckedIOException("Input/output error", new IOException());
            }
          };
      table.put(bytes("k"), bytes(1));
      assertThat(pool.failure().join()).hasMessageContaining("Input/output error");
      beforeDataStore = _ -> {};
      assertThatThrownBy(pool::replayCommitted).hasMessageContaining("Input/output error");
    }
    try (Store store = open()) {
      assertThat(store.table("t").get(bytes("k"))).isEqualTo(bytes(1));
      assertThat(store.check().problems()).isEmpty();
    }
  }

  @Test
  void keysDeletedAfterTheLogHasWrappedStayDeletedThroughACrash() {
    try (Store store = open()) {
      Table table = store.table("t");
      for (int i = 0; pool.reader(LogKind.OP).tail() < 3 * SMALL_LOGS.opLogBytes(); i++) {
        table.put(bytes(i % 10), new byte[4096 - LogRecord.HEADER_BYTES - 6]);
      }
      IntStream.range(0, 9).forEach(i -> table.delete(bytes(i)));
      crash();
    }
    try (Store store = open()) {
      assertThat(Fixtures.keys(store.table("t").scan(KeyRange.all()))).containsExactly("9");
    }
  }

  @Test
  void aRottenBlockIsReportedWithItsPlaceAndNeverServed() throws IOException {
    byte[] marker = bytes("a value that is easy to find in the data file");
    try (Store store = open()) {
      store.table("t").put(bytes("large"), Arrays.copyOf(marker, 5000));
      store.table("t").put(bytes("small"), bytes(1));
      store.check();
    }
    byte[] data = Files.readAllBytes(directory.resolve("data"));
    int at =
        new String(data, java.nio.charset.StandardCharsets.ISO_8859_1)
            .indexOf(Fixtures.text(marker));
    data[at + 100] ^= 1;
    Files.write(directory.resolve("data"), data);
    try (Store store = open()) {
      String place = "offset " + (at - 8);
      assertThatThrownBy(() -> store.table("t").get(bytes("large")))
          .isInstanceOf(DamageException.class)
          .hasMessageContaining(place);
      assertThat(store.check().problems()).singleElement().asString().contains(place, "table 't'");
      assertThat(store.table("t").get(bytes("small"))).isEqualTo(bytes(1));
      store.table("t").delete(bytes("large"));
      assertThat(store.check().problems()).isEmpty();
    }
  }

  /** A failed pool makes nothing more durable, and closes without a checkpoint. */
  private void crash() {
    pool.failure().complete(new StoreException("crashed"));
  }

  private Store open() {
    Host host = Host.SYSTEM;
    Media files =
        PoolDirectory.open(
            directory, blank -> Pool.format(blank, PoolIdentity.lone(host), SMALL_LOGS));
    Medium opLog = new Hooked(files.opLog(), _ -> {}, _ -> {}, () -> beforeOpLogFlush.run());
    Medium data =
        new Hooked(
            files.data(),
            size -> beforeGrowth.accept(size),
            at -> beforeDataStore.accept(at),
            () -> {});
    Media media = new Media(opLog, files.memLog(), data, files.checkpoints(), files.ownership());
    LonePartition partition = new LonePartition(host, media, limitBytes, Signal.FOREVER);
    pool = partition.pool();
    return new Client(host, partition, 0, Duration.ofSeconds(60));
  }

  private record Hooked(
      Medium real, LongConsumer beforeGrow, LongConsumer beforeStore, Runnable beforePersist)
      implements Medium {
    @Override
    public String name() {
      return real.name();
    }

    @Override
    public long size() {
      return real.size();
    }

    @Override
    public void grow(long newSize) {
      beforeGrow.accept(newSize);
      real.grow(newSize);
    }

    @Override
    public void load(long offset, byte[] target, int targetOffset, int length) {
      real.load(offset, target, targetOffset, length);
    }

    @Override
    public void store(long offset, byte[] source, int sourceOffset, int length) {
      beforeStore.accept(offset);
      real.store(offset, source, sourceOffset, length);
    }

    @Override
    public void persist(long offset, long length) {
      beforePersist.run();
      real.persist(offset, length);
    }

    @Override
    public void close() {
      real.close();
    }
  }
}
