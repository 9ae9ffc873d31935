package io.asymkv.backend.pool;

import static io.asymkv.backend.pool.PoolFiles.A_LAP;
import static io.asymkv.backend.pool.PoolFiles.count;
import static io.asymkv.backend.pool.PoolFiles.number;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.DamageException;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.Medium;
import io.asymkv.format.Bytes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A start on files of which only some were put back from an older copy. */
class MixedAgesTest {
  private static final List<List<String>> PARTS =
      List.of(
          List.of("data"),
          List.of("op.log"),
          List.of("mem.log"),
          List.of("checkpoint.0", "checkpoint.1"));

  @TempDir Path root;

  private PoolFiles files;

  @BeforeEach
  void countToThree() {
    files = new PoolFiles(root.resolve("pool"));
    try (Pool pool = files.start()) {
      count(pool, 3);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "false, 2, false",
    "false, 2, true",
    "true, 2, false",
    "false, 100, true",
    "true, 100, false"
  })
  void everyMixIsRefusedOrHasEveryWrite(boolean copiedLive, int writes, boolean crashed)
      throws IOException {
    PoolFiles old = copiedLive ? files : files.copyTo(root.resolve("old"));
    Pool running = files.start();
    if (copiedLive) {
      old = files.copyTo(root.resolve("old"));
    }
    count(running, writes);
    if (crashed) {
      running.abandon();
    } else {
      running.close();
    }
    PoolFiles current = files.copyTo(root.resolve("current"));

    for (int mix = 1; mix < (1 << PARTS.size()) - 1; mix++) {
      List<String> older = new ArrayList<>();
      for (int part = 0; part < PARTS.size(); part++) {
        boolean isOld = (mix >> part & 1) != 0;
        files.overwrite(isOld ? old : current, PARTS.get(part));
        older.addAll(isOld ? PARTS.get(part) : List.of());
      }
      if (crashed && writes < A_LAP && older.equals(List.of("data", "op.log", "mem.log"))) {
        continue; // No checkpoint has seen the writes, so a crash before them leaves the same.
      }
      try (Pool pool = files.start()) {
        // Each write is either in the number, or waits in the op log to be folded.
        long unfolded =
            pool.reader(LogKind.OP)
                .read(
                    pool.opLogState().unfoldedFrom(),
                    pool.reader(LogKind.OP).tail(),
                    Long.MAX_VALUE)
                .size();
        assertThat(number(pool) + unfolded).as("with an old %s", older).isEqualTo(3 + writes);
      } catch (DamageException e) {
        assertThat(e).as("with an old %s", older).hasMessageContaining("older than");
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "data, 2, data is older than the checkpoint",
    "checkpoint.0 checkpoint.1, 2, the checkpoint is older than .*op.log",
    "checkpoint.0 checkpoint.1 data, 100, the checkpoint is older than .*op.log",
    "checkpoint.0 checkpoint.1 op.log mem.log, 2, mem.log is older than .*data",
    "checkpoint.0 checkpoint.1 op.log mem.log, 100, the checkpoint is older than .*data"
  })
  void theErrorSaysWhichFileIsOld(String names, int writes, String error) throws IOException {
    PoolFiles old = files.copyTo(root.resolve("old"));
    try (Pool pool = files.start()) {
      count(pool, writes);
    }
    files.overwrite(old, List.of(names.split(" ", -1)));
    for (int start = 0; start < 2; start++) {
      assertThatThrownBy(files::start)
          .isInstanceOf(DamageException.class)
          .hasMessageMatching(".*" + error + ". Restore .*");
    }
  }

  @Test
  void aTornMarkIsNoAlarm() {
    try (Media media = files.media()) {
      media.data().store(ReplayMarks.OFFSET, new byte[] {0, 0, 0, 1}, 0, 4);
      media.data().store(ReplayMarks.OFFSET + 16, new byte[8], 0, 8);
    }
    try (Pool pool = files.start()) {
      assertThat(number(pool)).isEqualTo(3);
    }
  }

  @Test
  void aPoolThatReleaseOneHasRunIsNoAlarmAndIsMarkedAgain() throws IOException {
    byte[] marks = new byte[32];
    try (Media media = files.media()) {
      media.data().load(ReplayMarks.OFFSET, marks, 0, marks.length);
    }
    try (Pool pool = files.start()) {
      count(pool, A_LAP);
    }
    // Release 1 would have left the marks alone, and written no last field.
    try (Media media = files.media()) {
      media.data().store(ReplayMarks.OFFSET, marks, 0, marks.length);
      media.checkpoints().forEach(MixedAgesTest::dropLastByte);
    }
    PoolFiles unmarked = files.copyTo(root.resolve("unmarked"));

    try (Pool pool = files.start()) {
      assertThat(number(pool)).isEqualTo(3 + A_LAP);
      count(pool, 1);
    }
    files.overwrite(unmarked, List.of("data"));
    assertThatThrownBy(files::start).hasMessageContaining("data is older");
  }

  private static void dropLastByte(Medium slot) {
    byte[] page = new byte[Medium.PAGE_BYTES];
    slot.load(Medium.PAGE_BYTES, page, 0, page.length);
    int length = Bytes.getInt(page, Integer.BYTES) - 1;
    Bytes.putInt(page, Integer.BYTES, length);
    Bytes.putInt(page, 0, Bytes.checksum(page, Integer.BYTES, length - Integer.BYTES));
    slot.store(Medium.PAGE_BYTES, page, 0, length);
    slot.persist(Medium.PAGE_BYTES, length);
  }
}
