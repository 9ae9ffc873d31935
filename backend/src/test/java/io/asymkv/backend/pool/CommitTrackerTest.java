package io.asymkv.backend.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.backend.log.Log;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Reservation;
import io.asymkv.host.Host;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who may commit what, and what happens to a bug that tries more. */
class CommitTrackerTest {
  private static final long RECORD = LogRecord.footprint(0);

  private Pool pool;
  private CommitTracker commits;

  @BeforeEach
  void appendThree(@TempDir Path directory) {
    Host host = Host.SYSTEM;
    LogSizes tiny = new LogSizes(64 << 10, 64 << 10);
    Media media =
        PoolDirectory.open(directory, blank -> Pool.format(blank, PoolIdentity.lone(host), tiny));
    pool = Pool.open(host, media, DataGrowth.LARGEST_LIMIT_BYTES);
    commits = pool.commits();
    pool.beginEpoch(1, 0);
    for (int i = 0; i < 3; i++) {
      pool.append(LogKind.OP, seal(i * RECORD, 1));
    }
  }

  @AfterEach
  void close() {
    pool.abandon();
  }

  private static LogRecord seal(long position, int epoch) {
    return new LogRecord(
        position, epoch, LogRecord.Type.SEAL, 0, 0, 1, 0, 0, Reservation.NONE, new byte[0]);
  }

  @Test
  void aLeaderCommitsWhatItsDiskAndEveryParticipantHave() {
    CommitTracker.Participant quick = _ -> 3 * RECORD;
    commits.waitFor(List.of(quick, _ -> RECORD));
    commits.advance();
    assertThat(commits.opLog().position()).as("before the flush").isZero();

    pool.flush(LogKind.OP);
    assertThat(commits.opLog().position()).isEqualTo(RECORD);

    commits.waitFor(List.of(quick));
    commits.advance();
    assertThat(commits.opLog().position()).isEqualTo(3 * RECORD);
  }

  @Test
  void anyOtherCopyCommitsOnlyWhatItIsTold() {
    commits.waitFor(List.of());
    commits.stopLeading();
    pool.flush(LogKind.OP);
    assertThat(commits.opLog().position()).isZero();

    commits.learn(LogKind.OP, 9 * RECORD);
    commits.learn(LogKind.OP, RECORD);
    assertThat(commits.opLog().position()).isEqualTo(3 * RECORD);
  }

  @Test
  void aBugThatWouldLoseDataBreaksAnInvariantFirst() {
    pool.flush(LogKind.OP);
    commits.learn(LogKind.OP, 2 * RECORD);
    Log log = pool.opLogState().log();
    EpochHistory shorter =
        new EpochHistory(
            List.of(new EpochHistory.Start(1, 0, 0), new EpochHistory.Start(2, RECORD, 0)));

    assertBreaks("disowns committed", () -> pool.adopt(shorter, 0));
    assertBreaks("epochs only rise", () -> pool.adopt(EpochHistory.NONE, 0));
    assertBreaks("never cut", () -> log.cut(RECORD));
    assertBreaks("never taken back", () -> log.commit(RECORD));
    assertBreaks("only durable", () -> log.commit(4 * RECORD));
    assertBreaks("only committed space", () -> log.release(3 * RECORD));
    assertBreaks("position's epoch", () -> pool.append(LogKind.OP, seal(3 * RECORD, 2)));
    assertBreaks("no gap", () -> pool.append(LogKind.OP, seal(4 * RECORD, 1)));
  }

  private static void assertBreaks(String rule, ThrowingCallable bug) {
    assertThatThrownBy(bug).isInstanceOf(AssertionError.class).hasMessageContaining(rule);
  }
}
