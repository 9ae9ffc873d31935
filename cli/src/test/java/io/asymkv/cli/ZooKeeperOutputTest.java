package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.fabric.Address;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ZooKeeperOutputTest {
  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  @Test
  void purgingOldSnapshotsPrintsNothingBesideTheReadyLine() throws IOException {
    ZooKeeperService.alone(directory, new Address("127.0.0.1", 0)).close();
    Path oldest = directory.resolve("version-2/snapshot.0");
    for (int later = 1; later <= 3; later++) {
      Files.copy(oldest, oldest.resolveSibling("snapshot." + later));
    }

    Child daemon = processes.asymkv("zookeeper", "--dir=" + directory, "--listen=127.0.0.1:0");
    String url = daemon.awaitReady();
    daemon.await("the purge", () -> !Files.exists(oldest));
    daemon.kill();
    assertThat(daemon.lines()).containsExactly("ready " + url);
  }
}
