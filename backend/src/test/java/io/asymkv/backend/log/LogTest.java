package io.asymkv.backend.log;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Reservation;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a log keeps in memory. */
class LogTest {
  private static final int LOG_BYTES = 1 << 20;

  private static void append(Log log, byte[] payload) {
    log.append(
        new LogRecord(
            log.tail(), 1, LogRecord.Type.WRITES, 0, 0, 0, 1, 0, Reservation.NONE, payload));
    log.flush();
  }

  @Test
  void followersShareALargeRecordUntilEnoughHasComeAfterIt(@TempDir Path directory) {
    try (Media media = PoolDirectory.open(directory, blank -> blank.opLog().grow(LOG_BYTES))) {
      Log log =
          new LogRecovery(media.opLog(), _ -> 1, _ -> null).recover(LogMarks.EMPTY, true, _ -> {});
      byte[] large = new byte[LOG_BYTES / 4];
      append(log, large);
      append(log, new byte[1]);
      assertThat(log.read(0, log.tail(), 0).getFirst().payload()).isSameAs(large);
      append(log, large);
      assertThat(log.oldestInMemory()).isPositive();
    }
  }
}
