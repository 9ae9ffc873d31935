package io.asymkv.mirror;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.OutcomeUnknownException;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.UnavailableException;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.mirror.admin.ManualRecovery;
import io.asymkv.mirror.admin.Status;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class FailoverTest extends ClusterScenario {
  @Test
  void aMirrorTakesOverFromADeadPrimaryWhichRejoins() {
    Load load = new Load(cluster.form("n1", "n2", "n3"));
    PartitionRecord before = cluster.record();
    cluster.crash(before.primary());
    load.awaitProgress();
    assertThat(cluster.primary()).isNotEqualTo(before.primary());
    assertThat(cluster.record().epoch()).isGreaterThan(before.epoch());

    Store store = cluster.connect();
    cluster.await("one mirror is left", () -> store.inSyncMirrors() == 1);

    cluster.start(before.primary());
    cluster.awaitInSync("n1", "n2", "n3");
    cluster.await("there are two again", () -> store.inSyncMirrors() == 2);
    load.finish();
    cluster.assertCopiesAgree();
    assertThat(cluster.record().inSync()).as("it caught up from the log").contains(before.leader());
  }

  @Test
  void aSwitchoverAndAStopHandOverWithoutWaitingForTheLease() {
    Load load = new Load(cluster.form("n1", "n2", "n3"));
    String next = cluster.mirrors().getFirst();
    PartitionRecord after = cluster.admin().switchOver(0, next, TestCluster.PATIENCE_NANOS);
    assertThat(after.primary()).isEqualTo(next);
    load.awaitProgress();
    cluster.awaitInSync("n1", "n2", "n3");

    cluster.stop(next);
    load.finish();
    assertThat(cluster.record().changes())
        .filteredOn(change -> change.what().endsWith("as planned"))
        .hasSize(2);
  }

  @Test
  void aTailThatWasNeverCommittedIsCutOff() {
    cluster.form("n1", "n2", "n3");
    String first = cluster.primary();
    List<String> others = cluster.mirrors();
    put(OLD);
    Store lonely = cluster.connect("timeout=4s");
    Table table = lonely.table("t");
    table.put(KEY, OLD);
    cluster.zooKeeperLink("client").cut();
    CopyId pool = cluster.copy(first).contents().copy();
    long tail = cluster.copy(first).contents().opTail();
    cluster.peerLink(first).cut();
    CompletableFuture<Void> unheard = table.putAsync(KEY, Load.value(1, 5000));
    cluster.await(
        "the primary has the write", () -> cluster.copy(first).contents().opTail() > tail + 5000);
    cluster.crash(first);
    assertThatThrownBy(unheard::join).hasCauseInstanceOf(OutcomeUnknownException.class);
    lonely.close();
    cluster.zooKeeperLink("client").heal();
    cluster.peerLink(first).heal();

    cluster.awaitInSync(others.toArray(String[]::new));
    cluster.start(first);
    cluster.awaitInSync("n1", "n2", "n3");
    cluster.assertCopiesAgree();
    cluster.admin().switchOver(0, first, TestCluster.PATIENCE_NANOS);
    assertThat(get()).isEqualTo(OLD);
    assertThat(cluster.record().inSync()).contains(pool);
  }

  @Test
  void aPrimaryCutOffFromZooKeeperIsReplacedAndServesNothingOld() {
    Load load = new Load(cluster.form("n1", "n2", "n3"));
    String first = cluster.primary();
    put(OLD);
    cluster.zooKeeperLink(first).cut();
    cluster.await("another leads", () -> !first.equals(cluster.primary()));
    put(NEW);
    assertThatThrownBy(
            () -> Store.connect("tcp://" + cluster.node(first).address() + "?timeout=200ms"))
        .isInstanceOf(UnavailableException.class);

    cluster.zooKeeperLink(first).heal();
    cluster.awaitInSync("n1", "n2", "n3");
    load.finish();
    cluster.assertCopiesAgree();
  }

  @Test
  void aPrimaryCutOffFromItsMirrorsGivesWayToOne() {
    Load load = new Load(cluster.form("n1", "n2", "n3"));
    String first = cluster.primary();
    cluster.peerLink(first).cut();
    cluster.await("another leads", () -> !first.equals(cluster.primary()));
    load.awaitProgress();

    cluster.peerLink(first).heal();
    cluster.awaitInSync("n1", "n2", "n3");
    load.finish();
    cluster.assertCopiesAgree();
  }

  @Test
  void allReturnUnaidedAfterZooKeeperWasAwayForLongerThanTheLease() {
    Load load = new Load(cluster.form("n1", "n2", "n3"));
    String url = "tcp://" + cluster.node(cluster.primary()).address() + "?timeout=100ms";
    cluster.stopZooKeeper();
    cluster.await(
        "the primary stops serving",
        () -> {
          try {
            Store.connect(url).close();
            return false;
          } catch (UnavailableException e) {
            return true;
          }
        });

    cluster.startZooKeeper();
    cluster.awaitInSync("n1", "n2", "n3");
    load.finish();
    cluster.assertCopiesAgree();
  }

  @Test
  void allNodesCrashAtOnceAndComeBack() {
    Load load = new Load(cluster.form("n1", "n2", "n3"));
    int epoch = cluster.record().epoch();
    cluster.crash("n1", "n2", "n3");
    cluster.start("n3", "n2", "n1");
    cluster.awaitInSync("n1", "n2", "n3");
    load.finish();
    assertThat(cluster.record().epoch()).isGreaterThan(epoch);
    cluster.assertCopiesAgree();
  }

  @Test
  void belowTheMinimumReadsGoOnAndWritesAreRefused() {
    cluster.form("n1", "n2", "n3");
    put(OLD);
    List<String> mirrors = cluster.mirrors();
    cluster.crash(mirrors.toArray(String[]::new));
    cluster.await(
        "writes stop", () -> cluster.admin().status(false).state(0) == Status.State.READ_ONLY);
    try (Store store = cluster.connect("timeout=4s")) {
      Table table = store.table("t");
      assertThatThrownBy(() -> table.put(KEY, NEW))
          .hasMessageContaining("too few copies are in sync");
    }
    assertThat(get()).isEqualTo(OLD);

    cluster.start(mirrors.getFirst());
    put(NEW);
    assertThat(get()).isEqualTo(NEW);
  }

  @Test
  void aWriteUnderWayIsNotAcknowledgedByFewerThanTheMinimum() {
    cluster.start("n1", "n2");
    cluster.form(1, 2, 2);
    Table table = cluster.connect().table("t");
    String primary = cluster.primary();
    cluster.peerLink(primary).cut();
    CompletableFuture<Void> write = table.putAsync(KEY, NEW);
    cluster.await("the mirror is given up", () -> !cluster.copy(primary).note().isEmpty());
    assertThat(write).isNotDone();
    assertThat(cluster.record().inSync()).hasSize(2);

    cluster.peerLink(primary).heal();
    write.join();
    assertThat(get()).isEqualTo(NEW);
  }

  @Test
  void aRetryIsNotAcknowledgedByANewPrimaryThatIsAlone() {
    cluster.start("n1", "n2");
    cluster.form(1, 2, 2);
    String primary = cluster.primary();
    String mirror = cluster.mirrors().getFirst();
    RetryingConnection link = cluster.link();
    Request.Append append = append(NEW);
    cluster.await("it is connected", () -> link.connect(TestCluster.patience()));
    cluster.peerLink(primary).cut();
    assertThat(link.send(append, TestCluster.patience()))
        .isInstanceOfSatisfying(Reply.Busy.class, busy -> assertThat(busy.logged()).isTrue());
    cluster.crash(mirror);
    cluster.stop(primary);
    cluster.peerLink(primary).heal();
    cluster.start(primary);
    cluster.awaitNote(primary, "may lack its last writes");
    new ManualRecovery(cluster.admin()).force(0, primary);
    cluster.awaitInSync(primary);

    Reply reply = null;
    while (reply == null) {
      Deadline deadline = TestCluster.patience();
      reply = link.connect(deadline) ? link.send(append, deadline) : null;
    }
    assertThat(reply)
        .isInstanceOfSatisfying(
            Reply.Busy.class, busy -> assertThat(busy.reason()).contains("too few copies"));
    cluster.start(mirror);
    assertThat(link.call(append, TestCluster.patience())).isInstanceOf(Reply.Appended.class);
  }
}
