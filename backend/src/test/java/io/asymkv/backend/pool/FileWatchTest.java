package io.asymkv.backend.pool;

import static io.asymkv.backend.pool.PoolFiles.count;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.backend.medium.FileChangedException;
import io.asymkv.backend.medium.MappedMedium;
import io.asymkv.fabric.PublishedHeader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Files that change under an open pool. */
class FileWatchTest {
  private static final String NAMES = "io.asymkv.backend.pool.PoolFiles#NAMES";

  @TempDir Path root;

  private PoolFiles files;
  private PoolFiles old;
  private Pool pool;

  @BeforeEach
  void copyThePoolAndGoOn() throws IOException {
    files = new PoolFiles(root.resolve("pool"));
    pool = files.start();
    count(pool, 2);
    old = files.copyTo(root.resolve("old"));
    count(pool, 8);
    pool.markWhole();
  }

  @AfterEach
  void close() {
    if (pool != null) {
      pool.close();
    }
  }

  @ParameterizedTest
  @FieldSource(NAMES)
  void aDeletedFileStopsAnIdlePool(String name) throws IOException {
    Files.delete(files.file(name));
    assertStops(name + " was deleted");
  }

  @ParameterizedTest
  @FieldSource(NAMES)
  void soDoesOneThatIsReplaced(String name) throws IOException {
    Files.move(old.file(name), files.file(name), ATOMIC_MOVE);
    assertStops(name + " was replaced");
  }

  @ParameterizedTest
  @FieldSource(NAMES)
  void soDoesOneThatIsOverwrittenInPlace(String name) throws IOException {
    files.overwrite(old, List.of(name));
    assertStops(name + " was overwritten");
  }

  @ParameterizedTest
  @FieldSource(NAMES)
  void soDoesOneThatIsCutShort(String name) throws IOException {
    pool.publisher().open(1);
    Files.write(files.file(name), new byte[0]);
    assertStops(name + " was cut short");
  }

  @Test
  void aDirectoryThatWasMovedIsWholeOnceItIsPutBack() throws IOException {
    Path moved = Files.move(files.directory(), root.resolve("moved"));
    assertStops("was deleted, moved");
    pool.close();
    Files.move(moved, files.directory());
    pool = files.start();
    assertThat(PoolFiles.number(pool)).isEqualTo(10);
  }

  @Test
  void newRecordsDoNotHideThatALogWasOverwritten() throws IOException {
    pool.opLogState().log().readBack();
    files.overwrite(old, List.of("op.log"));
    for (int i = 0; i < 10; i++) {
      PoolFiles.log(pool);
    }
    assertStops("op.log was overwritten");
  }

  @Test
  void noBlockOfAnOlderDataFileIsGivenOutOrBuiltOn() throws IOException {
    MappedMedium shared = pool.publisher().open(1);
    files.overwrite(old, List.of("data"));

    pool.publisher().boundClock(1);
    assertThat(PublishedHeader.load(shared.from(0), PublishedHeader.OFFSET)).isNull();
    assertThat(pool.readBlocks(new long[] {PoolFiles.BLOCK}, new ArrayList<>())).isNull();
    assertThatThrownBy(() -> pool.data().scan(0, new byte[8]))
        .isInstanceOf(FileChangedException.class);
    assertThatThrownBy(() -> count(pool, 1)).hasMessageContaining("data was overwritten");
    assertStops("data was overwritten");
  }

  @Test
  void aCloseWritesNothingOverAnOlderCopy() throws IOException {
    files.overwrite(old, PoolFiles.NAMES);
    pool.close();
    pool = null;
    for (String name : PoolFiles.NAMES) {
      assertThat(Files.mismatch(files.file(name), old.file(name))).as(name).isEqualTo(-1);
    }
  }

  @Test
  void soDoesADeletedLockFile() throws IOException {
    Files.delete(files.file("lock"));
    assertStops("lock was deleted");
  }

  @Test
  void filesThatStillHoldEverythingAreNoAlarm() throws IOException {
    count(pool, PoolFiles.A_LAP);
    files.overwrite(files.copyTo(root.resolve("same")), PoolFiles.NAMES);
    pool.markWhole();
    assertThat(pool.failure()).isNotDone();
  }

  @Test
  void norIsADamagedMark() {
    pool.data().store(ReplayMarks.OFFSET + 7, new byte[] {1}, 0, 1);
    count(pool, 1);
    assertThat(PoolFiles.number(pool)).isEqualTo(11);
  }

  private void assertStops(String cause) {
    assertThat(pool.failure().orTimeout(60, SECONDS).join())
        .hasMessageContainingAll(files.directory().toString(), cause, FileChangedException.REMEDY);
  }
}
