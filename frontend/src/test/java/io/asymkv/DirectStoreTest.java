package io.asymkv;

import static io.asymkv.index.ModelledIndex.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.format.Limits;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DirectStoreTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"roart", "crab", "nvb"})
  void keepsKeysAndValuesUpToTheLimits(String kind) {
    int[] sizes = {0, 511, 512, 64_504, 64_505, Limits.VALUE_BYTES};
    byte[] longestKey = bytes(Limits.KEY_BYTES);
    try (DirectStore store = DirectStore.open(file(), kind)) {
      Arrays.stream(sizes).forEach(size -> store.put(key(size), bytes(size)));
      store.put(new byte[0], key(1));
      store.put(longestKey, key(2));
      assertThatThrownBy(() -> store.put(new byte[Limits.KEY_BYTES + 1], key(1)))
          .isInstanceOf(LimitExceededException.class);
      assertThatThrownBy(() -> store.put(key(1), new byte[Limits.VALUE_BYTES + 1]))
          .isInstanceOf(LimitExceededException.class);
    }
    try (DirectStore store = DirectStore.open(file(), kind)) {
      for (int size : sizes) {
        assertThat(Arrays.mismatch(store.get(key(size)), bytes(size))).isEqualTo(-1);
        assertThat(store.delete(key(size))).isTrue();
      }
      assertThat(store.delete(key(0))).isFalse();
      assertThat(store.get(new byte[0])).isEqualTo(key(1));
      assertThat(store.get(longestKey)).isEqualTo(key(2));
      assertThat(store.check().problems()).isEmpty();
      assertThat(store.check().allocatedBytes()).isLessThan(100_000);
    }
  }

  @Test
  void scansRangesInBothDirectionsWhileKeysGo() {
    try (DirectStore store = DirectStore.open(file(), "crab")) {
      LongStream.range(0, 12).forEach(number -> store.put(key(number), new byte[300_000]));
      KeyRange range = KeyRange.between(key(2), key(11));
      assertThat(numbers(store, range)).containsExactly(2L, 3L, 4L, 5L, 6L, 7L, 8L, 9L, 10L);
      assertThat(numbers(store, range.reversed().limit(6)))
          .containsExactly(10L, 9L, 8L, 7L, 6L, 5L);
      assertThat(numbers(store, range.limit(0))).isEmpty();
      store.scan(KeyRange.all()).forEach(entry -> store.delete(entry.getKey()));
      assertThat(numbers(store, KeyRange.all())).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"roart", "crab", "nvb"})
  void closingUnderReadersAndWritersGivesOnlyExceptions(String kind) throws Exception {
    DirectStore store = DirectStore.open(file(), kind);
    CountDownLatch busy = new CountDownLatch(60);
    List<FutureTask<Void>> tasks = new ArrayList<>();
    for (int thread = 0; thread < 4; thread++) {
      long own = thread;
      tasks.add(
          new FutureTask<>(
              () -> {
                for (long i = 0; ; i++) {
                  byte[] key = key(4 * (i % 20) + own);
                  store.put(key, key);
                  assertThat(store.get(key)).isEqualTo(key);
                  assertThat(store.scan(KeyRange.all()))
                      .allMatch(entry -> Arrays.equals(entry.getKey(), entry.getValue()));
                  busy.countDown();
                }
              }));
      Thread.ofPlatform().start(tasks.getLast());
    }
    assertThat(busy.await(2, TimeUnit.MINUTES)).isTrue();
    store.close();
    store.close();
    tasks.forEach(
        task -> assertThatThrownBy(task::get).hasCauseInstanceOf(StoreClosedException.class));
    try (DirectStore again = DirectStore.open(file(), kind)) {
      assertThat(again.check().problems()).isEmpty();
    }
  }

  @Test
  void aSecondOpenerIsRefusedAndTheLockOutlastsItAndAnInterrupt() throws Exception {
    try (DirectStore store = DirectStore.open(file(), "nvb")) {
      Path alias = Files.createLink(directory.resolve("alias"), file());
      assertThatThrownBy(() -> DirectStore.open(alias, "nvb"))
          .isInstanceOf(PoolInUseException.class);
      Thread.currentThread().interrupt();
      store.put(key(1), new byte[100_000]);
      assertThat(Thread.interrupted()).isTrue();
      Process other = startWriter();
      assertThat(other.inputReader(StandardCharsets.UTF_8).readLine()).contains("Another process");
      other.waitFor();
    }
  }

  @Test
  void aKilledProcessLosesNoAcknowledgedWrite() throws Exception {
    Process writer = startWriter();
    try {
      assertThat(writer.inputReader(StandardCharsets.UTF_8).lines().limit(150)).hasSize(150);
    } finally {
      writer.destroyForcibly().waitFor();
    }
    try (DirectStore store = DirectStore.open(file(), "nvb")) {
      assertThat(numbers(store, KeyRange.all().limit(150)))
          .isEqualTo(LongStream.range(0, 150).boxed().toList());
      assertThat(store.check().problems()).isEmpty();
    }
  }

  @Test
  void refusesFilesThatAreNotItsOwnAndLeavesThemAlone() throws IOException {
    Files.writeString(file(), "a user's notes");
    assertThatThrownBy(() -> DirectStore.open(file(), "nvb"))
        .isInstanceOf(IncompatibleException.class);
    assertThat(file()).hasContent("a user's notes");
    assertThatThrownBy(() -> DirectStore.open(directory, "nvb"))
        .hasMessageContaining("regular file");
    assertThatThrownBy(() -> DirectStore.open(directory.resolve("no/such"), "nvb"))
        .hasMessageContaining("directory that exists");
    assertThatThrownBy(() -> DirectStore.open(directory.resolve("new"), "btree"))
        .hasMessageContaining("roart, crab or nvb");
    assertThat(directory.resolve("new")).doesNotExist();
  }

  @Test
  void refusesAnotherKindAnotherFormatAndADamagedHeader() throws IOException {
    DirectStore.open(file(), "roart").close();
    assertThatThrownBy(() -> DirectStore.open(file(), "nvb")).hasMessageContaining("kind 'roart'");
    byte[] sound = Files.readAllBytes(file());
    for (int at = 8; at < 64; at += 4) {
      byte[] damaged = sound.clone();
      damaged[at] ^= 1;
      assertRefused(damaged, DamageException.class);
    }
    assertRefused(Arrays.copyOf(sound, 70_000), DamageException.class);

    ByteBuffer later = ByteBuffer.wrap(sound).order(ByteOrder.LITTLE_ENDIAN).putLong(8, 2);
    CRC32C crc = new CRC32C();
    crc.update(sound, 8, 32);
    later.putLong(40, crc.getValue());
    assertRefused(sound, IncompatibleException.class);
  }

  /** Another process, which writes until it is killed and prints each key that is durable. */
  static final class Writer {
    public static void main(String[] args) {
      try (DirectStore store = DirectStore.open(Path.of(args[0]), "nvb")) {
        for (long number = 0; number < 100_000; number++) {
          store.put(ByteBuffer.allocate(Long.BYTES).putLong(number).array(), new byte[100]);
          System.out.println(number);
        }
      } catch (PoolInUseException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  private Process startWriter() throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-cp",
            System.getProperty("java.class.path"),
            Writer.class.getName(),
            file().toString())
        .redirectErrorStream(true)
        .start();
  }

  private void assertRefused(byte[] contents, Class<? extends StoreException> error)
      throws IOException {
    Files.write(file(), contents);
    assertThatThrownBy(() -> DirectStore.open(file(), "roart")).isInstanceOf(error);
  }

  private Path file() {
    return directory.resolve("users.pool");
  }

  private static List<Long> numbers(DirectStore store, KeyRange range) {
    List<Long> numbers = new ArrayList<>();
    for (Map.Entry<byte[], byte[]> entry : store.scan(range)) {
      numbers.add(ByteBuffer.wrap(entry.getKey()).getLong());
    }
    return numbers;
  }

  private static byte[] bytes(int count) {
    byte[] bytes = new byte[count];
    new Random(count).nextBytes(bytes);
    return bytes;
  }
}
