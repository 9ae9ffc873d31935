package io.asymkv.cli.upgrade;

import static io.asymkv.cli.upgrade.Build.CURRENT;
import static io.asymkv.cli.upgrade.Build.RELEASE_1;

import io.asymkv.cli.Processes;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Release 1's SDK can use a store that this build makes with {@code --level 1}, and no other. */
@Tag("upgrade")
class NewStoreLevelTest {
  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  @Test
  void initMakesAClusterForReleaseOne() {
    assertReleaseOneSdkCanUse(new Cluster(processes, directory, CURRENT, "--level=1").url);
  }

  @Test
  void devMakesAClusterForReleaseOne() {
    assertReleaseOneSdkCanUse(start("dev", "--level=1", "--zookeeper-port=0", "--gateway-port=0"));
  }

  @Test
  void backendMakesAStoreForReleaseOne() {
    assertReleaseOneSdkCanUse(start("backend", "--level=1", "--listen=127.0.0.1:0"));
  }

  @Test
  void byDefaultANewStoreRefusesReleaseOne() {
    new Traffic(processes, start("backend", "--listen=127.0.0.1:0")).assertReleaseOneSdkIsRefused();
  }

  private String start(String... daemon) {
    ProcessBuilder command = CURRENT.asymkv(List.of(daemon));
    command.command().add("--dir=" + directory);
    return processes.start(command).awaitReady();
  }

  private void assertReleaseOneSdkCanUse(String url) {
    Traffic traffic = new Traffic(processes, url);
    traffic.start(RELEASE_1);
    traffic.stop();
    traffic.assertNothingIsLostOrDoubled();
  }
}
