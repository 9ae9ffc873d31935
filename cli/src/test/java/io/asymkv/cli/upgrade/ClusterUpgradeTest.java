package io.asymkv.cli.upgrade;

import static io.asymkv.cli.upgrade.Build.CURRENT;
import static io.asymkv.cli.upgrade.Build.RELEASE_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Processes;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A cluster that release 1 formed moves to this build, under writes that never fail. */
@Tag("upgrade")
class ClusterUpgradeTest {
  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();
  private Cluster cluster;
  private Traffic traffic;

  @Test
  void nodesAreReplacedOneByOneAndCanBePutBackUntilTheLevelIsRaised() {
    cluster = new Cluster(processes, directory, RELEASE_1);
    traffic = new Traffic(processes, cluster.url);
    traffic.start(RELEASE_1);

    replace("n1", CURRENT);
    replace("n2", CURRENT);
    assertThat(Upgrades.refusal(cluster.url))
        .contains("n3 has release 0.1.0")
        .doesNotContain("node n1", "node n2");

    // The way back. Either release leads a mirror of each.
    switchOverTo("n2");
    replace("n2", RELEASE_1);
    switchOverTo("n2");

    replace("n2", CURRENT);
    replace("n3", CURRENT);
    assertThat(Upgrades.refusal(cluster.url))
        .containsPattern(Upgrades.OLD_FRONT_END)
        .doesNotContain("node n");
    assertThat(cluster.level()).isEqualTo(1);

    traffic.replaceWriter(CURRENT);
    Upgrades.succeedTwice(cluster.url);
    assertThat(cluster.level()).isEqualTo(2);

    traffic.assertReleaseOneSdkIsRefused();
    cluster.node("n3").assertReleaseOneRefusesToStart();
    cluster.node("n3").start(CURRENT);
    cluster.awaitInSync();

    traffic.stop();
    traffic.assertNothingIsLostOrDoubled();
    cluster.awaitEqualCopies();
  }

  private void replace(String id, Build build) {
    cluster.replace(id, build);
    traffic.awaitProgress();
  }

  private void switchOverTo(String id) {
    cluster.switchOverTo(id);
    traffic.awaitProgress();
  }
}
