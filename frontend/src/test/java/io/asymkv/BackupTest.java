package io.asymkv;

import static io.asymkv.Fixtures.bytes;
import static io.asymkv.Fixtures.fill;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Routes;
import io.asymkv.format.Encoder;
import io.asymkv.format.Release;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.frontend.table.Kinds;
import io.asymkv.host.Host;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Backups of a store that is in use, and what a restore refuses. */
class BackupTest extends TwoFrontEnds {
  private static final int ACCOUNTS = 2500;

  @TempDir Path directory;

  private final List<SmallStore> targets = new ArrayList<>();

  @AfterEach
  void stopTargets() {
    targets.forEach(SmallStore::close);
  }

  @Test
  void aBackupTakenDuringTransfersRestoresWithTheSumIntactIntoMorePartitions() {
    List<Table> tables = Kinds.all().stream().map(kind -> other.createTable(kind, kind)).toList();
    for (Table accounts : tables) {
      Batch batch = new Batch();
      IntStream.range(0, ACCOUNTS).forEach(i -> batch.put(accounts, bytes(i), bytes(100)));
      other.write(batch);
    }
    // Tables are copied by name, so transfers go on after both lists.
    List<ItemList> lists = List.of(other.queue("line"), other.stack("pile"));
    for (int i = 0; i < ACCOUNTS; i++) {
      for (ItemList list : lists) {
        var _ = list.pushAsync(bytes(100));
      }
    }
    lists.forEach(ItemList::size);
    long sum = sumOf(other);
    assertThat(sum).isEqualTo(100L * ACCOUNTS * (tables.size() + lists.size()));

    // Each read of the backup waits for transfers, so that all its pages differ in time.
    SplittableRandom random = new SplittableRandom(1);
    AtomicInteger transfers = new AtomicInteger();
    Tap tap = new Tap(backend.address());
    Thread self = Thread.currentThread();
    tap.handler =
        (request, fabric, patience) -> {
          if (request instanceof Request.Read && Thread.currentThread().equals(self)) {
            transfer(tables, lists, random);
            transfers.incrementAndGet();
          }
          return fabric.call(request, patience);
        };
    Path file = directory.resolve("backup");
    try (Store reader = tap.connect(Duration.ofSeconds(60))) {
      reader.backup(file);
    }

    try (Store restored = emptyStore(2)) {
      restored.restore(file);
      assertThat(transfers).hasValueGreaterThan(2 * (tables.size() + lists.size()));
      assertThat(sumOf(restored)).isEqualTo(sum);
      assertThat(describe(restored)).isEqualTo(describe(other));
      assertThat(restored.check().problems()).isEmpty();
    }
  }

  /** Moves money between all tables, and through the lists. */
  private void transfer(List<Table> tables, List<ItemList> lists, SplittableRandom random) {
    long seed = random.nextLong();
    other.transact(
        tx -> {
          SplittableRandom choices = new SplittableRandom(seed);
          long inHand = 0;
          for (ItemList list : lists) {
            for (int pops = 1 + choices.nextInt(3); pops > 0; pops--) {
              inHand += Codec.DECIMAL.decode(tx.pop(list));
            }
            for (int pushes = 1 + choices.nextInt(3); pushes > 0; pushes--, inHand -= 7) {
              tx.push(list, bytes(7));
            }
          }
          for (Table accounts : tables) {
            long taken = choices.nextLong(1, 1000);
            accounts.increment(bytes(choices.nextInt(ACCOUNTS)), -taken);
            inHand += taken;
          }
          return tables.getFirst().increment(bytes(0), inHand);
        });
  }

  private static long sumOf(Store store) {
    List<byte[]> amounts = new ArrayList<>();
    for (Table table : store.tables()) {
      table.scan(KeyRange.all()).forEach(entry -> amounts.add(entry.value()));
    }
    store.lists().forEach(list -> list.items().forEach(amounts::add));
    return amounts.stream().mapToLong(Codec.DECIMAL::decode).sum();
  }

  private static List<String> describe(Store store) {
    return Stream.concat(
            store.tables().stream().map(table -> table.name() + ":" + table.kind()),
            store.lists().stream().map(list -> list.name() + ":" + list.kind()))
        .sorted()
        .toList();
  }

  @Test
  void deadlinesAndLargeValuesComeBack() {
    table.put(bytes("large"), new byte[500_000], Duration.ofDays(1));
    store.backup(directory.resolve("backup"));
    try (Store restored = emptyStore(1)) {
      restored.createTable("t", "hash");
      restored.restore(directory.resolve("backup"));
      Entry entry = restored.table("t").getEntry(bytes("large"));
      assertThat(entry.value()).hasSize(500_000);
      assertThat(entry.expiresAt()).isEqualTo(table.getEntry(bytes("large")).expiresAt());
      assertThat(restored.table("t").kind()).isEqualTo("btree");
    }
  }

  @Test
  void aCutOrAlteredBackupAndAStoreWithDataAreRefusedAndNothingChanges() throws IOException {
    fill(store, table, 1000, 600);
    Path file = directory.resolve("backup");
    store.backup(file);
    byte[] good = Files.readAllBytes(file);
    assertThatThrownBy(() -> store.backup(file)).hasMessageContaining("exists");
    assertThatThrownBy(() -> store.restore(file)).hasMessageContaining("has data in 't'");

    try (Store empty = emptyStore(1)) {
      Map<String, byte[]> bad = new LinkedHashMap<>();
      bad.put("cut short", Arrays.copyOf(good, good.length - 8));
      bad.put("damaged in the chunk at byte " + good.length, Arrays.copyOf(good, good.length + 1));
      bad.put("damaged in the chunk", flipped(good, good.length - 100));
      bad.put("newer release", flipped(good, 9));
      bad.put(
          "from release 0.9.0. This is release " + Release.CURRENT.version(),
          new Encoder(32).putRaw(good, 0, 8).putInt(9).putText("0.9.0").finish());
      bad.put("not a backup", bytes("key,value"));
      for (Map.Entry<String, byte[]> each : bad.entrySet()) {
        Files.write(file, each.getValue());
        assertThatThrownBy(() -> empty.restore(file)).hasMessageContaining(each.getKey());
      }
      assertThat(empty.tables()).isEmpty();
    }
  }

  @Test
  void aTableThatIsMadeAgainBetweenTwoPartitionsComesBackAsTheNewOne() {
    Path file = directory.resolve("backup");
    try (Store writer = emptyStore(2)) {
      List<byte[]> keys = List.of(keyIn(writer, 0), keyIn(writer, 1));
      keys.forEach(key -> writer.table("t").put(key, bytes("old")));
      Thread self = Thread.currentThread();
      AtomicInteger reads = new AtomicInteger(Integer.MIN_VALUE);
      IntConsumer beforeRead =
          partition -> {
            // The second partition is read once to list the tables, and next to be copied.
            if (partition == 1
                && Thread.currentThread().equals(self)
                && reads.incrementAndGet() == 2) {
              writer.dropTable("t");
              writer.table("t").put(keys.getLast(), bytes("new"));
            }
          };
      try (Store reader = connect(List.copyOf(targets), beforeRead)) {
        reads.set(0);
        reader.backup(file);
      }
      try (Store restored = emptyStore(1)) {
        restored.restore(file);
        assertThat(restored.table("t").getAll(keys)).containsExactly(null, bytes("new"));
      }
    }
  }

  private static byte[] keyIn(Store store, int partition) {
    return IntStream.range(0, 100)
        .mapToObj(i -> bytes(i))
        .filter(key -> store.partitionOf(key) == partition)
        .findFirst()
        .orElseThrow();
  }

  private static byte[] flipped(byte[] bytes, int offset) {
    byte[] copy = bytes.clone();
    copy[offset] ^= 1;
    return copy;
  }

  /** Each partition is a back-end of its own. */
  private Store emptyStore(int partitions) {
    for (int i = 0; i < partitions; i++) {
      targets.add(new SmallStore(directory.resolve("target" + targets.size())));
    }
    return connect(
        List.copyOf(targets.subList(targets.size() - partitions, targets.size())), _ -> {});
  }

  private static Store connect(List<SmallStore> backends, IntConsumer beforeRead) {
    Routes routes =
        new Routes() {
          @Override
          public int partitions() {
            return backends.size();
          }

          @Override
          public Fabric connect(int partition, long timeoutNanos) throws IOException {
            Tap tap = new Tap(backends.get(partition).address());
            tap.handler =
                (request, fabric, patience) -> {
                  if (request instanceof Request.Read) {
                    beforeRead.accept(partition);
                  }
                  return fabric.call(
                      request instanceof Request.Hello hello
                          ? new Request.Hello(hello.client(), 0)
                          : request,
                      patience);
                };
            return tap.connect(0, timeoutNanos);
          }

          @Override
          public void close() {}
        };
    return new Client(Host.SYSTEM, routes, 16 << 20, Duration.ofSeconds(60));
  }
}
