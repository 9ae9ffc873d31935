package io.asymkv.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.host.Host;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The runbook's way back for a store whose time has jumped ahead. */
class ClockJumpTest {
  private static final byte[] KEY = "key".getBytes(UTF_8);

  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  @Test
  void aBackupRestoredIntoANewStoreHasTheTrueTime() {
    String jumped = "file:" + directory.resolve("jumped");
    String fresh = "file:" + directory.resolve("fresh");
    String backup = directory.resolve("backup").toString();
    ProcessBuilder put = Processes.javaCommand(Main.class, "put", "key", "kept", "--store", jumped);
    put.command().add(1, "-D" + Host.WALL_SHIFT_MILLIS + "=" + Duration.ofDays(1).toMillis());
    processes.start(put).awaitSuccess();

    Child copy = processes.asymkv("backup", backup, "--store", jumped);
    copy.awaitSuccess();
    Invocation.on(fresh, "restore", backup).succeeds();

    assertThat(copy.err()).contains("The store's time is", "runbook");
    assertThat(readsAfterADeadlineInAnHour(jumped)).isNull();
    assertThat(readsAfterADeadlineInAnHour(fresh)).asString(UTF_8).isEqualTo("kept");
  }

  private static byte[] readsAfterADeadlineInAnHour(String url) {
    try (Store store = Store.connect(url)) {
      Table table = store.table("default");
      store.transact(
          tx -> {
            tx.put(table, KEY, tx.get(table, KEY), Instant.now().plus(Duration.ofHours(1)));
            return null;
          });
      return table.get(KEY);
    }
  }
}
