package io.asymkv.mirror;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cluster.Charter;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.Ledger;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.cluster.Records.Versioned;
import io.asymkv.mirror.admin.Rescue;
import io.asymkv.mirror.wire.CopyReport;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Folders that are put back, swapped or cloned. */
class OldFolderTest extends ClusterScenario {
  private static final String[] ALL = {"n1", "n2", "n3"};

  /** Copies some nodes' folders at a clean stop, writes on, and leaves all nodes crashed. */
  private List<Runnable> copyThenWriteAndCrash(String... copied) {
    cluster.form(ALL);
    put(OLD);
    List<Runnable> putBack = new ArrayList<>();
    for (String node : copied) {
      cluster.stop(node);
      putBack.add(cluster.copyFolder(node));
      cluster.start(node);
      cluster.awaitInSync(ALL);
      cluster.await(node + " follows", () -> cluster.copy(node).role() == CopyReport.Role.MIRROR);
    }
    cluster.admin().switchOver(0, "n1", TestCluster.PATIENCE_NANOS);
    cluster.awaitInSync(ALL);
    put(NEW);
    long committed = cluster.copy("n1").contents().opCommitted();
    cluster.await(
        "all know of the commit",
        () ->
            lease().value().committed().opPosition() >= committed
                && Stream.of(ALL)
                    .allMatch(n -> cluster.copy(n).contents().opCommitted() >= committed));
    cluster.crash(ALL);
    return putBack;
  }

  private Versioned<LeaseRecord> lease() {
    try {
      return cluster.ledger().lease(cluster.admin().charter(), 0).read();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Changes the partition's record and drops the commit mark, to bring a wrong election about. */
  private void tamper(UnaryOperator<PartitionRecord> change) throws IOException {
    Ledger ledger = cluster.ledger();
    Charter charter = cluster.admin().charter();
    Versioned<PartitionRecord> seen = ledger.partition(charter, 0).read();
    LeaseRecord old = lease().value();
    LeaseRecord unmarked = new LeaseRecord(old.epoch(), old.nanos(), false, CommitMark.NONE);
    assertThat(
            ledger.write(
                ledger.partition(charter, 0).replacing(seen, change.apply(seen.value())),
                ledger.lease(charter, 0).replacing(lease(), unmarked)))
        .isTrue();
  }

  private void assertTheNewValueSurvives() {
    cluster.awaitInSync(ALL);
    assertThat(get()).isEqualTo(NEW);
    cluster.assertCopiesAgree();
  }

  @Test
  void anOldFolderThatStartsFirstWaitsForTheOthers() {
    copyThenWriteAndCrash("n1").forEach(Runnable::run);
    int epoch = cluster.record().epoch();

    cluster.start("n1");
    cluster.awaitNote("n1", "its folder is an older copy");
    assertThat(cluster.record().epoch()).isEqualTo(epoch);

    cluster.start("n2", "n3");
    assertTheNewValueSurvives();
  }

  @Test
  void twoOldFoldersDoNotVouchForEachOther() {
    copyThenWriteAndCrash("n1", "n2").forEach(Runnable::run);

    cluster.start("n1", "n2");
    cluster.awaitNote("n1", "Start n3,");
    cluster.awaitNote("n2", "Start n3,");

    cluster.start("n3");
    assertTheNewValueSurvives();
  }

  @Test
  void withNoMarkAnOldFolderStillWaitsAndThenDefers() throws IOException {
    copyThenWriteAndCrash("n1").forEach(Runnable::run);
    tamper(UnaryOperator.identity());

    cluster.start("n1");
    cluster.awaitNote("n1", "may lack its last writes");

    cluster.start("n2", "n3");
    assertTheNewValueSurvives();
  }

  @Test
  void ifAllFoldersAreOldOnlyAnAcceptedLossServesThem() {
    copyThenWriteAndCrash(ALL).forEach(Runnable::run);

    cluster.start(ALL);
    Stream.of(ALL).forEach(node -> cluster.awaitNote(node, "its folder is an older copy"));

    new Rescue(cluster.admin()).force(0, "n3");
    cluster.awaitInSync(ALL);
    assertThat(get()).isEqualTo(OLD);
  }

  @Test
  void swappedFoldersLoseNothing() {
    copyThenWriteAndCrash();
    cluster.copyFolder("n1", "spare");
    cluster.wipe("n1");
    cluster.copyFolder("n2", "n1");
    cluster.wipe("n2");
    cluster.copyFolder("spare", "n2");

    cluster.start("n1", "n2");
    cluster.awaitNote("n1", "its pool is that of n2");

    cluster.start("n3");
    assertTheNewValueSurvives();
  }

  /** Has n1 lead alone with its old folder, and n2 come back to that. */
  private void forkTheHistory() throws IOException {
    copyThenWriteAndCrash("n1").forEach(Runnable::run);
    tamper(record -> record.withInSync(List.of(record.leader())));
    cluster.start("n1");
    cluster.awaitInSync("n1");
    cluster.start("n2");
    cluster.awaitNote("n2", "keeps committed writes that n1 lacks");
  }

  @Test
  void afterAWrongElectionACopyKeepsItsCommittedRecordsAndCanBeForced() throws IOException {
    forkTheHistory();
    assertThat(cluster.node("n2").health().getFirst().diverged()).isTrue();

    cluster.stop("n1");
    new Rescue(cluster.admin()).force(0, "n2");
    cluster.start("n1", "n3");
    assertTheNewValueSurvives();
  }

  @Test
  void aMoveDoesNotDeleteCommittedRecordsThatTheLeaderLacks() throws IOException {
    forkTheHistory();
    cluster.stop("n2");
    cluster.start("n4");
    cluster.admin().move(0, new Placement.Move("n2", "n4"), TestCluster.PATIENCE_NANOS);

    cluster.start("n2");
    cluster.awaitNote("n2", "keeps committed writes that n1 lacks");
    assertThat(cluster.file("n2", "op.log")).exists();
  }

  @Test
  void aCopyThatIsStillInSyncDeposesALeaderThatLacksItsRecords() throws IOException {
    copyThenWriteAndCrash("n1").forEach(Runnable::run);
    PartitionRecord whole = cluster.record();
    tamper(record -> record.withInSync(List.of(record.leader())));
    cluster.start("n1");
    cluster.awaitInSync("n1");
    // The others are put back into the set, and the leader is kept from taking them out again.
    cluster.zooKeeperLink("n1").cut();
    cluster.await(
        "its lease has run out", () -> !cluster.copy("n1").role().equals(CopyReport.Role.PRIMARY));
    tamper(record -> record.withInSync(whole.inSync()));

    cluster.start("n2", "n3");
    cluster.await(
        "it is deposed",
        () -> cluster.record().changes().stream().anyMatch(c -> c.what().contains("deposed n1")));
    cluster.awaitInSync("n2", "n3");
    assertThat(get()).isEqualTo(NEW);
  }
}
