package io.asymkv.mirror;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.DamageException;
import io.asymkv.Store;
import io.asymkv.cluster.CopyId;
import io.asymkv.fabric.Reply;
import io.asymkv.format.BlockImage;
import io.asymkv.mirror.admin.ManualRecovery;
import io.asymkv.mirror.protocol.CopyReport;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RepairTest extends ClusterScenario {
  private static final byte[] MARK = Load.value(7, 64);

  /** It is large enough for a block of its own. */
  private static final byte[] MARKED_VALUE = Arrays.copyOf(MARK, 1000);

  /** Flips a bit in the first place of a file that has the mark, and says whether there is one. */
  private static boolean flip(Path file) {
    try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
      int at = find(file);
      if (at >= 0) {
        open.seek(at);
        open.write(MARK[0] ^ 1);
      }
      return at >= 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static int find(Path file) {
    try {
      byte[] bytes = Files.readAllBytes(file);
      for (int at = 0; at + MARK.length <= bytes.length; at++) {
        if (bytes[at] == MARK[0]
            && Arrays.equals(bytes, at, at + MARK.length, MARK, 0, MARK.length)) {
          return at;
        }
      }
      return -1;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void foldTheMark(String... nodes) {
    try (Store store = cluster.connect()) {
      store.table("t").put(KEY, MARKED_VALUE);
      for (String node : nodes) {
        cluster.await(node + " has replayed it", () -> find(cluster.file(node, "data")) >= 0);
      }
    }
  }

  @Test
  void aDamagedBlockIsRepairedFromTheMirrorThatHasItSound() {
    cluster.form("n1", "n2", "n3");
    foldTheMark("n1", "n2", "n3");
    cluster.awaitInSync("n1", "n2", "n3");
    String primary = cluster.primary();
    assertThat(flip(cluster.file(cluster.mirrors().getFirst(), "data"))).isTrue();
    assertThat(cluster.digests(0)).as("the digests show damage").hasSize(2);
    assertThat(flip(cluster.file(primary, "data"))).isTrue();

    assertThat(get()).isEqualTo(MARKED_VALUE);
    assertThat(find(cluster.file(primary, "data"))).isNotNegative();
  }

  @Test
  void aBlockThatIsDamagedEverywhereIsReportedWithItsPlace() {
    cluster.form("n1", "n2");
    foldTheMark("n1", "n2");
    Stream.of("n1", "n2").forEach(node -> flip(cluster.file(node, "data")));
    assertThatThrownBy(this::get)
        .isInstanceOf(DamageException.class)
        .hasMessageContaining("offset");
  }

  /** Puts the mark into the op log, with no front-end that would fold it. */
  private void logTheMark() {
    assertThat(cluster.link().call(append(MARK), TestCluster.patience()))
        .isInstanceOf(Reply.Appended.class);
  }

  @Test
  void aDamagedLogRecordIsRepairedAtRecovery() {
    cluster.form("n1", "n2");
    logTheMark();
    String mirror = cluster.mirrors().getFirst();
    CopyId pool = cluster.copy(mirror).contents().copy();
    cluster.stop(mirror);
    assertThat(flip(cluster.file(mirror, "op.log"))).isTrue();

    cluster.start(mirror);
    cluster.awaitInSync("n1", "n2");
    assertThat(cluster.record().inSync()).as("no full copy was needed").contains(pool);
    assertThat(find(cluster.file(mirror, "op.log"))).isNotNegative();
    cluster.assertCopiesAgree();
  }

  @Test
  void aDamagedLogRecordIsRepairedWhenItIsRead() {
    cluster.form("n1", "n2");
    logTheMark();
    String mirror = cluster.mirrors().getFirst();
    cluster.stop(mirror);
    cluster.start(mirror);
    cluster.awaitInSync("n1", "n2");
    assertThat(flip(cluster.file(mirror, "op.log"))).isTrue();

    cluster.assertCopiesAgree();
    assertThat(find(cluster.file(mirror, "op.log"))).isNotNegative();
  }

  /** Crashes both nodes, and takes from n1 the flush that it acknowledged the mark with. */
  private void loseTheLastFlushOfN1(String other) throws IOException {
    cluster.form("n1", other);
    Path opLog = cluster.file("n1", "op.log");
    byte[] before = Files.readAllBytes(opLog);
    logTheMark();
    cluster.crash("n1", other);
    Files.write(opLog, before);
  }

  private void startN1AndSeeItWait() {
    int epoch = cluster.record().epoch();
    cluster.start("n1");
    cluster.await(
        "n1 waits or takes over",
        () -> {
          CopyReport copy = cluster.copy("n1");
          return cluster.record().epoch() > epoch
              || (copy != null && copy.note().matches("it (may lack|lacks) .*writes.*Start .*"));
        });
    assertThat(cluster.record().epoch()).isEqualTo(epoch);
  }

  @Test
  void aCopyThatHasCrashedTakesOverOnlyWithWhatAnotherHolds() throws IOException {
    loseTheLastFlushOfN1("l1");
    startN1AndSeeItWait();
    cluster.stop("n1");
    startN1AndSeeItWait();

    cluster.start("l1");
    cluster.awaitInSync("n1", "l1");
    assertThat(find(cluster.file("n1", "op.log"))).isNotNegative();
    cluster.assertCopiesAgree();
  }

  @Test
  void aCopyThatWaitsForALostOneCanBeForced() throws IOException {
    loseTheLastFlushOfN1("n2");
    startN1AndSeeItWait();
    ManualRecovery rescue = new ManualRecovery(cluster.admin());
    assertThat(rescue.explainLoss(0, "n1")).contains("even if n2 comes back");
    rescue.force(0, "n1");
    cluster.awaitInSync("n1");
  }

  @Test
  void aFullCopyMendsTheBlocksThatItTakes() {
    cluster.form("n1", "n2", "n3");
    foldTheMark("n1", "n2", "n3");
    assertThat(flip(cluster.file(cluster.primary(), "data"))).isTrue();
    String mirror = replaceAMirror();
    assertThat(find(cluster.file(mirror, "data"))).isNotNegative();
    cluster.assertCopiesAgree();
  }

  @Test
  void aFullCopyReportsABlockThatItCannotMend() {
    cluster.start("b1", "m1");
    cluster.form(1, 2, 1);
    foldTheMark("b1", "m1");
    Path data = cluster.file(cluster.primary(), "data");
    int at = find(data) - BlockImage.HEADER_BYTES;
    flip(data);
    List<String> errors = new CopyOnWriteArrayList<>();
    Logger logger = Logger.getLogger("io.asymkv.mirror.Partition");
    logger.setFilter(
        line -> !line.getLevel().equals(Level.SEVERE) || errors.add(line.getMessage()));
    try {
      replaceAMirror();
    } finally {
      logger.setFilter(null);
    }
    assertThat(errors)
        .filteredOn(error -> error.startsWith("b1"))
        .isNotEmpty()
        .allMatch(error -> error.contains("offset " + at) && error.contains("full copy"));
  }

  /** Makes a mirror take a full copy, since its pool is gone and the logs have moved on. */
  private String replaceAMirror() {
    String[] all = cluster.record().placement().members().toArray(String[]::new);
    String mirror = cluster.mirrors().getFirst();
    cluster.stop(mirror);
    cluster.wipe(mirror);
    try (Store store = cluster.connect()) {
      for (int i = 0; i < 3; i++) {
        store.table("filler").put(KEY, new byte[400 << 10]);
      }
    }
    cluster.start(mirror);
    cluster.awaitInSync(all);
    return mirror;
  }

  @Test
  void aMirrorThatNeedsARecordWhichNoCopyHasTakesAFullCopy() {
    cluster.form("n1", "n2");
    String primary = cluster.primary();
    String mirror = cluster.mirrors().getFirst();
    cluster.stop(mirror);
    try (Store store = cluster.connect()) {
      store.table("t").put(KEY, MARK);
      // Enough to push the record out of memory, and too little for a checkpoint.
      Load.fill(store.table("t"), 192);
      cluster.await("it is replayed", () -> find(cluster.file(primary, "data")) >= 0);
    }
    assertThat(flip(cluster.file(primary, "op.log"))).isTrue();

    cluster.start(mirror);
    cluster.awaitInSync("n1", "n2");
    assertThat(find(cluster.file(mirror, "data"))).isNotNegative();
  }

  @Test
  void aPoolThatCannotBeMendedIsReplaced() throws IOException {
    cluster.form("n1", "n2");
    put(OLD);
    String mirror = cluster.mirrors().getFirst();
    cluster.stop(mirror);
    Files.delete(cluster.file(mirror, "mem.log"));

    cluster.start(mirror);
    cluster.awaitInSync("n1", "n2");
    Path aside = cluster.directory(mirror).resolve("partition-0.old");
    cluster.await("the old pool is deleted", () -> !Files.exists(aside));
    cluster.admin().switchOver(0, mirror, TestCluster.PATIENCE_NANOS);
    assertThat(get()).isEqualTo(OLD);
  }
}
