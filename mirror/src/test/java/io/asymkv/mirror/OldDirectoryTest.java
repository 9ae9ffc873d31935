package io.asymkv.mirror;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.mirror.admin.ManualRecovery;
import io.asymkv.mirror.protocol.CopyReport;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Directories that are put back, swapped or cloned. */
class OldDirectoryTest extends ClusterScenario {
  private static final String[] ALL = {"n1", "n2", "n3"};

  /** Copies some nodes' directories at a clean stop, writes on, and leaves all nodes crashed. */
  private List<Runnable> copyThenWriteAndCrash(String... copied) {
    cluster.form(ALL);
    put(OLD);
    List<Runnable> putBack = new ArrayList<>();
    for (String node : copied) {
      cluster.stop(node);
      putBack.add(cluster.copyDirectory(node));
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
      return cluster.metadata().lease(cluster.admin().config(), 0).read();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Changes the partition's record and drops the commit mark, to bring a wrong election about. */
  private void tamper(UnaryOperator<PartitionRecord> change) throws IOException {
    ClusterMetadata metadata = cluster.metadata();
    ClusterConfig config = cluster.admin().config();
    Versioned<PartitionRecord> seen = metadata.partition(config, 0).read();
    LeaseRecord old = lease().value();
    LeaseRecord unmarked = new LeaseRecord(old.epoch(), old.nanos(), false, CommitMark.NONE);
    assertThat(
            metadata.write(
                metadata.partition(config, 0).replacing(seen, change.apply(seen.value())),
                metadata.lease(config, 0).replacing(lease(), unmarked)))
        .isTrue();
  }

  private void assertTheNewValueSurvives() {
    cluster.awaitInSync(ALL);
    assertThat(get()).isEqualTo(NEW);
    cluster.assertCopiesAgree();
  }

  @Test
  void anOldDirectoryThatStartsFirstWaitsForTheOthers() {
    copyThenWriteAndCrash("n1").forEach(Runnable::run);
    int epoch = cluster.record().epoch();

    cluster.start("n1");
    cluster.awaitNote("n1", "its directory is an older copy");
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
  void withNoMarkAnOldDirectoryStillWaitsAndThenDefers() throws IOException {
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
    Stream.of(ALL).forEach(node -> cluster.awaitNote(node, "its directory is an older copy"));

    new ManualRecovery(cluster.admin()).force(0, "n3");
    cluster.awaitInSync(ALL);
    assertThat(get()).isEqualTo(OLD);
  }

  @Test
  void swappedFoldersLoseNothing() {
    copyThenWriteAndCrash();
    cluster.copyDirectory("n1", "spare");
    cluster.wipe("n1");
    cluster.copyDirectory("n2", "n1");
    cluster.wipe("n2");
    cluster.copyDirectory("spare", "n2");

    cluster.start("n1", "n2");
    cluster.awaitNote("n1", "its pool is that of n2");

    cluster.start("n3");
    assertTheNewValueSurvives();
  }

  /** Has n1 lead alone with its old directory, and n2 come back to that. */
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
    new ManualRecovery(cluster.admin()).force(0, "n2");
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
