package io.asymkv.cli.fabrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.IncompatibleException;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.backend.medium.MediumKind;
import io.asymkv.backend.pool.LogKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** What is left of the pools of {@link PowerCut} after the whole guest was killed. */
class DaxAfterPowerCutInGuest {
  private final int acknowledged = Integer.getInteger("acknowledged");

  @Test
  void aPoolOnADaxFileSystemSurvivesAndCannotBeServedOverRdma() throws IOException {
    try (SmallBackend backend =
        new SmallBackend(Guest.FS_DAX, Guest.HOST, SmallBackend.LONG_LEASE_NANOS)) {
      assertThat(backend.partition.pool().medium()).isEqualTo(MediumKind.FS_DAX);
      assertThat(mappingFlags(Guest.FS_DAX.resolve("op.log"))).as("MAP_SYNC").contains(" sf ");
      assertNothingIsLost(backend, "shm");
      assertThatThrownBy(() -> backend.connect("rdma"))
          .isInstanceOf(IncompatibleException.class)
          .hasMessageContainingAll("Cannot register", "device DAX");
    }
  }

  @Test
  void aPoolOnDeviceDaxSurvivesAndIsServedOverRdmaAndSharedMemory() {
    try (SmallBackend backend =
        new SmallBackend(Guest.DEVICE_DAX, Guest.HOST, SmallBackend.OUTLASTED_LEASE_NANOS)) {
      assertThat(backend.partition.pool().medium()).isEqualTo(MediumKind.DEVICE_DAX);
      assertNothingIsLost(backend, "rdma");
      try (Store store = backend.connect("shm")) {
        assertThat(store.check().isSound()).isTrue();
      }
    }
  }

  private void assertNothingIsLost(SmallBackend backend, String fabric) {
    assertThat(backend.partition.pool().reader(LogKind.OP).start())
        .as("the last checkpoint")
        .isPositive();
    try (Store store = backend.connect(fabric)) {
      assertThat(store.check().isSound()).isTrue();
      long requests = backend.primary.readRequests();
      int count = 0;
      try (Cursor entries = store.table(PowerCut.TABLE).scan(KeyRange.all())) {
        for (Entry entry : entries) {
          assertThat(
                  Arrays.equals(entry.key(), PowerCut.key(count))
                      && Arrays.equals(entry.value(), PowerCut.value(count)))
              .as("entry %d", count)
              .isTrue();
          count++;
        }
      }
      assertThat(count).isGreaterThanOrEqualTo(acknowledged);
      assertThat(backend.primary.readRequests() - requests)
          .isLessThan(store.statistics().readRoundTrips() / 2);
      store.table("afterwards").put(PowerCut.key(0), PowerCut.value(0));
    }
  }

  private static String mappingFlags(Path file) throws IOException {
    return Files.readAllLines(Path.of("/proc/self/smaps")).stream()
        .dropWhile(line -> !line.endsWith(file.toString()))
        .filter(line -> line.startsWith("VmFlags"))
        .findFirst()
        .orElseThrow();
  }
}
