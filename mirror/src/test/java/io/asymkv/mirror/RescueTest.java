package io.asymkv.mirror;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.asymkv.UnavailableException;
import io.asymkv.cluster.Placement;
import io.asymkv.mirror.admin.ManualRecovery;
import org.junit.jupiter.api.Test;

class RescueTest extends ClusterScenario {
  /** Leaves a mirror stopped with the old value, and the others with the new one. */
  private String leaveOneStale() {
    cluster.form("n1", "n2", "n3");
    put(OLD);
    String stale = cluster.mirrors().getFirst();
    cluster.stop(stale);
    put(NEW);
    return stale;
  }

  @Test
  void withNoInSyncCopyThePartitionStaysDownUntilItIsForced() {
    String stale = leaveOneStale();
    String[] fresh = cluster.record().inSyncNodes().toArray(String[]::new);
    ManualRecovery rescue = new ManualRecovery(cluster.admin());
    assertThatThrownBy(() -> rescue.force(0, stale)).hasMessageContaining("nothing needs forcing");
    cluster.crash(fresh);
    cluster.start(stale);
    assertThatThrownBy(() -> cluster.connect("timeout=4s"))
        .isInstanceOf(UnavailableException.class);
    assertThat(cluster.record().primary()).isNotEqualTo(stale);

    assertThat(rescue.explainLoss(0, stale)).contains("complete up to", "may be lost for good");
    rescue.force(0, stale);
    cluster.start(fresh);
    cluster.awaitInSync("n1", "n2", "n3");
    assertThat(get()).isEqualTo(OLD);
    cluster.assertCopiesAgree();
  }

  @Test
  void recordsAreRebuiltWithoutALostCopyOnlyOnRequest() {
    cluster.form("n1", "n2");
    put(OLD);
    cluster.crash("n2");
    cluster.stopZooKeeper();
    cluster.wipe("zookeeper");
    cluster.startZooKeeper();
    ManualRecovery rescue = new ManualRecovery(cluster.admin());
    cluster.await(
        "the command names the risk",
        () ->
            catchThrowable(() -> rescue.rebuildRecords(false, 0))
                .getMessage()
                .contains("--allow-missing"));

    rescue.rebuildRecords(true, 0);
    cluster.start("n3");
    cluster.admin().move(0, new Placement.Move("missing-1", "n3"), TestCluster.PATIENCE_NANOS);
    cluster.awaitInSync("n1", "n3");
    assertThat(get()).isEqualTo(OLD);
  }

  @Test
  void lostRecordsAreRebuiltFromThePoolsAndEpochsNeverGoBack() {
    String stale = leaveOneStale();
    int epoch = cluster.record().epoch();
    cluster.stopZooKeeper();
    cluster.wipe("zookeeper");
    cluster.startZooKeeper();
    ManualRecovery rescue = new ManualRecovery(cluster.admin());
    assertThatThrownBy(() -> cluster.form(1, 1, 1)).hasMessageContaining("rebuild-records");
    assertThatThrownBy(() -> rescue.rebuildRecords(false, 0))
        .isInstanceOf(UnavailableException.class);

    cluster.start(stale);
    rescue.rebuildRecords(false, TestCluster.PATIENCE_NANOS);
    cluster.awaitInSync("n1", "n2", "n3");
    assertThat(cluster.record().epoch()).isGreaterThan(epoch);
    assertThat(get()).isEqualTo(NEW);
    cluster.assertCopiesAgree();
    assertThatThrownBy(() -> rescue.rebuildRecords(false, 0))
        .hasMessageContaining("nothing is rebuilt");
  }
}
