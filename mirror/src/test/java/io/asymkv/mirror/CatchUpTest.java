package io.asymkv.mirror;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.UnavailableException;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.Placement;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;

class CatchUpTest extends ClusterScenario {

  @Test
  void aMirrorThatHasTakenAFullCopyCanTakeOverAlone() {
    cluster.form("n1", "n2");
    cluster.stop("n2");
    try (Store store = cluster.connect()) {
      Load.fill(store.table("t"), 4096);
    }
    cluster.start("n2");
    cluster.awaitInSync("n1", "n2");
    put(NEW);

    cluster.crash("n1");

    cluster.awaitInSync("n2");
    assertThat(get()).isEqualTo(NEW);
  }

  /** Several times what the logs hold. */
  private static final int KIB = 4096;

  @Test
  void aMirrorThatTheLogHasLeftBehindTakesAFullCopyUnderLoad() {
    cluster.form("n1", "n2", "n3");
    String mirror = cluster.mirrors().getFirst();
    CopyId old = cluster.copy(mirror).contents().copy();
    cluster.crash(mirror);
    Load load = new Load(cluster);
    Table table = cluster.connect().table("t");
    Load.fill(table, KIB);

    cluster.start(mirror);
    cluster.awaitInSync("n1", "n2", "n3");
    assertThat(cluster.record().inSync()).doesNotContain(old);
    cluster.admin().switchOver(0, mirror, TestCluster.PATIENCE_NANOS);
    load.finish();
    cluster.assertCopiesAgree();
    Load.assertFilled(cluster.connect().table("t"), KIB);
  }

  @Test
  void aBackEndIsRebuiltFromALogOnlyMirrorThatNeverServes() {
    cluster.form("n1", "l1");
    try (Store store = cluster.connect()) {
      Load.fill(store.table("t"), KIB);
    }
    put(NEW);
    cluster.awaitInSync("n1", "l1");
    cluster.crash("n1");
    cluster.wipe("n1");
    assertThatThrownBy(() -> cluster.connect("timeout=6s"))
        .isInstanceOf(UnavailableException.class);
    assertThatThrownBy(() -> cluster.admin().switchOver(0, "l1", 0))
        .hasMessageContaining("log-only");

    cluster.start("n1");
    assertThat(get()).isEqualTo(NEW);
    Load.assertFilled(cluster.connect().table("t"), KIB);
    assertThat(cluster.primary()).isEqualTo("n1");
    cluster.assertCopiesAgree();
  }

  @Test
  void thePrimaryMovesAwayAndADeadNodeIsReplaced() {
    Load load = new Load(cluster.form("n1", "n2", "n3"));
    cluster.start("n4", "n5");
    cluster.admin().move(0, new Placement.Move("n1", "n4"), TestCluster.PATIENCE_NANOS);
    cluster.awaitInSync("n2", "n3", "n4");
    cluster.await("the old pool is deleted", () -> !Files.exists(cluster.file("n1", "data")));

    cluster.crash("n2");
    cluster.admin().move(0, new Placement.Move("n2", "n5"), TestCluster.PATIENCE_NANOS);
    cluster.awaitInSync("n3", "n4", "n5");
    load.finish();
    cluster.assertCopiesAgree();
    assertThatThrownBy(() -> cluster.admin().move(0, new Placement.Move("n3", "n9"), 0))
        .hasMessageContaining("No node 'n9' is running");
  }
}
