package io.asymkv.cli.upgrade;

import static io.asymkv.cli.upgrade.Build.CURRENT;
import static io.asymkv.cli.upgrade.Build.RELEASE_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Invocation;
import io.asymkv.cli.Processes;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Stores without a cluster that release 1 made move to this build. */
@Tag("upgrade")
class LoneUpgradeTest {
  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  @Test
  void aBackEndIsReplacedAndCanBePutBackUntilTheLevelIsRaised() {
    String address = "127.0.0.1:" + Processes.freePorts(1)[0];
    Node backend = new Node(processes, "backend", "--dir=" + directory, "--listen=" + address);
    String url = backend.start(RELEASE_1);
    Traffic traffic = new Traffic(processes, url);
    traffic.start(RELEASE_1);
    assertThat(Upgrades.refusal(url)).contains("back-end has release 0.1.0");

    for (Build build : new Build[] {CURRENT, RELEASE_1, CURRENT}) {
      backend.replace(build);
      traffic.awaitProgress();
    }
    assertThat(Upgrades.refusal(url)).containsPattern(Upgrades.OLD_FRONT_END);

    traffic.replaceWriter(CURRENT);
    Upgrades.succeedTwice(url);

    traffic.assertReleaseOneSdkIsRefused();
    backend.assertReleaseOneRefusesToStart();
    backend.start(CURRENT);
    traffic.stop();
    traffic.assertNothingIsLostOrDoubled();
  }

  @Test
  void aDirectoryServesBothReleasesInTurnUntilTheLevelIsRaised() {
    String url = "file:" + directory;
    Traffic traffic = new Traffic(processes, url);
    for (Build sdk : new Build[] {RELEASE_1, CURRENT, RELEASE_1}) {
      traffic.start(sdk);
      traffic.stop();
    }

    Upgrades.succeedTwice(url);

    traffic.assertReleaseOneSdkIsRefused();
    traffic.start(CURRENT);
    traffic.stop();
    traffic.assertNothingIsLostOrDoubled();
  }

  @Test
  void theAuditCatchesALostWriteADoubledOneAndOneThatNobodyMade() {
    String url = "file:" + directory;
    Traffic traffic = new Traffic(processes, url);
    traffic.start(CURRENT);
    traffic.stop();

    String table = "--table=" + Writer.TABLE;
    Invocation.on(url, "delete", "writer-1/key/7", table).succeeds();
    long count =
        Long.parseLong(
            Invocation.on(url, "increment", "writer-1/counter/0", table).succeeds().strip());
    Invocation.on(url, "put", "stray", "value", table).succeeds();

    assertThat(traffic.audit())
        .containsExactlyInAnyOrder(
            "writer-1/key/7 is null, not value-7",
            "writer-1/counter/0 is %d, not %d".formatted(count, count - 1),
            "stray is value, not null");
  }
}
