package io.asymkv.backend.pool;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Bytes;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.Limits;
import io.asymkv.format.LogRecord;
import io.asymkv.format.NameTable;
import io.asymkv.format.Release;
import io.asymkv.format.Reservation;
import io.asymkv.host.Host;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a pool makes of the files that a crash, or worse, has left. */
class RecoveryTest {
  private static final LogSizes TINY = new LogSizes(64 << 10, 64 << 10);
  private static final int PAYLOAD_BYTES = 40;
  private static final int RECORD_BYTES = LogRecord.footprint(PAYLOAD_BYTES);

  @TempDir Path root;

  private Path directory;

  @BeforeEach
  void nameDirectory() {
    directory = root.resolve("pool");
  }

  @Test
  void aLastRecordTornAtAnyOffsetIsDroppedAndAllBeforeItKept() throws IOException {
    crashAfterAppending(10);
    Path opLog = directory.resolve("op.log");
    Map<Path, byte[]> crashed = snapshot("op.log", "checkpoint.0", "checkpoint.1");
    int last = Medium.PAGE_BYTES + 9 * RECORD_BYTES;
    for (int kept = 0; kept < RECORD_BYTES; kept++) {
      restore(crashed);
      byte[] torn = crashed.get(opLog).clone();
      Arrays.fill(torn, last + kept, last + RECORD_BYTES, (byte) 0);
      Files.write(opLog, torn);
      try (Pool pool = open()) {
        assertThat(sequences(pool)).as("torn after %d bytes", kept).isEqualTo(upTo(9));
      }
    }
  }

  @Test
  void aFlippedBitAnywhereInAnEarlyRecordIsReportedWithItsPlace() throws IOException {
    crashAfterAppending(100);
    int tenth = Medium.PAGE_BYTES + 9 * RECORD_BYTES;
    for (int offset = 0; offset < RECORD_BYTES; offset++) {
      flipBit("op.log", tenth + offset);
      assertThatThrownBy(this::open)
          .isInstanceOf(DamageException.class)
          .hasMessageContainingAll("position " + 9 * RECORD_BYTES, "byte " + tenth, "op.log");
      flipBit("op.log", tenth + offset);
    }
    try (Pool pool = open()) {
      assertThat(sequences(pool)).isEqualTo(upTo(100));
    }
  }

  @Test
  void damageToTheLastRecordOfACleanlyClosedLogIsReported() throws IOException {
    crashAfterAppending(3);
    open().close();
    flipBit("op.log", Medium.PAGE_BYTES + 3 * RECORD_BYTES - 1);
    assertThatThrownBy(this::open).isInstanceOf(DamageException.class);
  }

  @Test
  void theSurvivorOfATornFlushDoesNotComeBackInALaterEpoch() throws IOException {
    Pool first = open();
    first.beginEpoch(1, 0);
    append(first, 1);
    append(first, 2);
    first.flush(LogKind.OP);
    first.abandon();
    flipBit("op.log", Medium.PAGE_BYTES + 80);

    Pool second = open();
    assertThat(sequences(second)).isEmpty();
    second.beginEpoch(2, 0);
    byte[] before = Files.readAllBytes(directory.resolve("op.log"));
    append(second, 7);
    second.flush(LogKind.OP);
    second.abandon();
    // A medium that zeroes nothing would still have the old second record just there.
    byte[] after = Files.readAllBytes(directory.resolve("op.log"));
    int survivor = Medium.PAGE_BYTES + RECORD_BYTES;
    System.arraycopy(before, survivor, after, survivor, RECORD_BYTES);
    Files.write(directory.resolve("op.log"), after);

    try (Pool third = open()) {
      assertThat(sequences(third)).containsExactly(7L);
    }
  }

  @Test
  void eitherCheckpointIsEnoughButOneIsNeeded() throws IOException {
    crashAfterAppending(5);
    for (String slot : List.of("checkpoint.0", "checkpoint.1")) {
      flipBit(slot, Medium.PAGE_BYTES + 20);
      try (Pool pool = open()) {
        assertThat(sequences(pool)).isEqualTo(upTo(5));
      }
    }
    flipBit("checkpoint.0", Medium.PAGE_BYTES + 20);
    flipBit("checkpoint.1", Medium.PAGE_BYTES + 20);
    assertThatThrownBy(this::open).isInstanceOf(DamageException.class).hasMessageContaining("both");
  }

  @Test
  void aNewerFormatIsRefusedAndLeftAlone() throws IOException {
    crashAfterAppending(5);
    byte[] log = Files.readAllBytes(directory.resolve("mem.log"));
    Bytes.putInt(log, Long.BYTES, Release.CURRENT.level() + 1);
    Bytes.putInt(log, 36, 5);
    System.arraycopy("0.9.0".getBytes(US_ASCII), 0, log, 40, 5);
    Files.write(directory.resolve("mem.log"), log);
    Map<Path, byte[]> before = snapshot("op.log", "mem.log", "checkpoint.0", "checkpoint.1");

    assertThatThrownBy(this::open)
        .isInstanceOf(IncompatibleException.class)
        .hasMessageContainingAll(
            "release 0.9.0", "release " + Release.CURRENT.version(), "newer release");
    before.forEach((file, bytes) -> assertThat(file).hasBinaryContent(bytes));
  }

  @Test
  void aDirectoryThatIsNotAPoolIsRefusedAndLeftAlone() throws IOException {
    Files.writeString(Files.createDirectory(directory).resolve("notes.txt"), "mine");
    assertThatThrownBy(this::open)
        .isInstanceOf(IncompatibleException.class)
        .hasMessageContaining("not a pool");
    try (Stream<Path> files = Files.list(directory)) {
      assertThat(files).containsExactly(directory.resolve("notes.txt"));
    }
  }

  @Test
  void aPoolThatHasLostAFileOrHasAnothersIsRefused() throws IOException {
    open().close();
    Path original = directory;
    directory = root.resolve("other");
    open().close();
    Files.move(
        original.resolve("op.log"),
        directory.resolve("op.log"),
        StandardCopyOption.REPLACE_EXISTING);
    assertThatThrownBy(this::open).hasMessageContaining("op.log belongs to another pool");
    directory = original;
    assertThatThrownBy(this::open).hasMessageContaining("has lost op.log");
  }

  @Test
  void aCreationThatWasCutShortStartsOver() throws IOException {
    Files.createFile(Files.createDirectory(directory).resolve("creating"));
    Files.write(directory.resolve("op.log"), new byte[5000]);
    try (Pool pool = open()) {
      assertThat(pool.reader(LogKind.OP).tail()).isZero();
    }
  }

  @Test
  void aPoolGrowsAndIsAddressedPastFourGiB() throws IOException {
    open().close();
    // Holes stand in for the first 4 GiB, which this test never touches.
    try (FileChannel data = FileChannel.open(directory.resolve("data"), StandardOpenOption.WRITE)) {
      data.write(ByteBuffer.allocate(1), (4L << 30) - 1);
    }
    int slab = (int) ((4L << 30) / BlockRef.SLAB_BYTES) + 3;
    long block = BlockRef.of(1, (long) slab * BlockRef.SLAB_BYTES + 4096);
    byte[] bytes = "thirty-two bytes past four GiB..".getBytes(UTF_8);
    FoldRecord.Writer writer = new FoldRecord.Writer();
    writer.claim(slab);
    writer.block(block);
    writer.store(0, bytes, 0, bytes.length);
    try (Pool pool = open()) {
      pool.beginEpoch(1, 0);
      byte[] payload = writer.finish(0, 32).payload();
      pool.append(
          LogKind.MEM,
          new LogRecord(0, 1, LogRecord.Type.FOLD, 0, 0, 0, 1, 1, Reservation.NONE, payload));
      pool.flush(LogKind.MEM);
      pool.commits().waitFor(List.of());
      pool.commits().advance();
    }
    try (Pool pool = open()) {
      List<byte[]> blocks = new ArrayList<>();
      assertThat(pool.readBlocks(new long[] {block}, blocks)).isNotNull();
      assertThat(blocks).containsExactly(bytes);
      assertThat(pool.growth().size()).isGreaterThan(4L << 30);
    }
  }

  @Test
  void theLargestCheckpointNeedsNoMoreDisk() throws IOException {
    open().close();
    long made = Files.size(directory.resolve("checkpoint.0"));
    Map<String, byte[]> tables = new HashMap<>();
    for (long id = 0; id < 10_000; id++) {
      // A name of the greatest length, and as much again for the kind and the other fields.
      tables.put("table/" + (Long.MAX_VALUE - id), new byte[2 * Limits.TABLE_NAME_BYTES]);
    }
    BitSet slabs = new BitSet();
    slabs.set(0, (int) (DataGrowth.LARGEST_LIMIT_BYTES / BlockRef.SLAB_BYTES));
    DataState dataState =
        new DataState(0, 0, 0, 0, slabs, slabs.length(), NameTable.EMPTY.with(tables, 1));
    LastAppends outcomes = new LastAppends();
    for (long client = 0; client < 10_000; client++) {
      outcomes.add(new LastAppends.Outcome(client, 1, client, 0));
    }
    try (Media media = PoolDirectory.open(directory, blank -> {})) {
      CheckpointSlots slots = new CheckpointSlots(media.checkpoints());
      Checkpoint last = slots.read();
      slots.write(
          new Checkpoint(
              last.identity(),
              last.serving(),
              last.opLog(),
              last.memLog(),
              0,
              dataState,
              outcomes,
              true));
    }
    assertThat(directory.resolve("checkpoint.0")).hasSize(made);
  }

  @Test
  void aChangeOfHistoryOvertakesACheckpointThatIsFlushing() {
    crashAfterAppending(5);
    Media files = PoolDirectory.open(directory, blank -> {});
    CompletableFuture<Void> flushing = new CompletableFuture<>();
    CompletableFuture<Void> adopted = new CompletableFuture<>();
    InvocationHandler slowFlush =
        (_, method, arguments) -> {
          if (method.getName().startsWith("persist")) {
            flushing.complete(null);
            adopted.get(60, TimeUnit.SECONDS);
          }
          return method.invoke(files.data(), arguments);
        };
    Medium data =
        (Medium)
            Proxy.newProxyInstance(
                Medium.class.getClassLoader(), new Class<?>[] {Medium.class}, slowFlush);
    Media media =
        new Media(files.opLog(), files.memLog(), data, files.checkpoints(), files.ownership());
    Pool pool = Pool.open(Host.SYSTEM, media, DataGrowth.LARGEST_LIMIT_BYTES);
    CompletableFuture<Void> checkpoint = CompletableFuture.runAsync(pool::markWhole);
    flushing.join();

    EpochHistory history =
        new EpochHistory(
            List.of(
                new EpochHistory.Start(1, 0, 0), new EpochHistory.Start(2, 3L * RECORD_BYTES, 0)));
    pool.adopt(history, 0);
    adopted.complete(null);
    checkpoint.join();
    pool.abandon();

    try (Pool recovered = open()) {
      assertThat(recovered.epochs()).isEqualTo(history);
      assertThat(sequences(recovered)).isEqualTo(upTo(3));
    }
  }

  private Pool open() {
    Media media =
        PoolDirectory.open(
            directory, blank -> Pool.format(blank, PoolIdentity.lone(Host.SYSTEM), TINY));
    return Pool.open(Host.SYSTEM, media, DataGrowth.LARGEST_LIMIT_BYTES);
  }

  private void crashAfterAppending(int records) {
    Pool pool = open();
    pool.beginEpoch(1, 0);
    for (int sequence = 1; sequence <= records; sequence++) {
      append(pool, sequence);
      pool.flush(LogKind.OP);
    }
    pool.abandon();
  }

  private static void append(Pool pool, long sequence) {
    byte[] payload = new byte[PAYLOAD_BYTES];
    Arrays.fill(payload, (byte) 0x55);
    long tail = pool.reader(LogKind.OP).tail();
    int epoch = pool.epochs().current();
    pool.append(
        LogKind.OP,
        new LogRecord(
            tail, epoch, LogRecord.Type.WRITES, 0, 0, 1, 1, sequence, Reservation.NONE, payload));
  }

  private static List<Long> sequences(Pool pool) {
    LogReader log = pool.reader(LogKind.OP);
    return log.read(0, log.tail(), Long.MAX_VALUE).stream().map(LogRecord::sequence).toList();
  }

  private static List<Long> upTo(int last) {
    return IntStream.rangeClosed(1, last).mapToObj(Long::valueOf).toList();
  }

  private void flipBit(String name, int offset) throws IOException {
    byte[] bytes = Files.readAllBytes(directory.resolve(name));
    bytes[offset] ^= 0x10;
    Files.write(directory.resolve(name), bytes);
  }

  private Map<Path, byte[]> snapshot(String... names) throws IOException {
    Map<Path, byte[]> files = new HashMap<>();
    for (String name : names) {
      files.put(directory.resolve(name), Files.readAllBytes(directory.resolve(name)));
    }
    return files;
  }

  private static void restore(Map<Path, byte[]> files) throws IOException {
    for (Map.Entry<Path, byte[]> file : files.entrySet()) {
      Files.write(file.getKey(), file.getValue());
    }
  }
}
