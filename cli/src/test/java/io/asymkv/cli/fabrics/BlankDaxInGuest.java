package io.asymkv.cli.fabrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.IncompatibleException;
import io.asymkv.PoolInUseException;
import io.asymkv.backend.medium.MediumKind;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.Pool;
import io.asymkv.cli.Invocation;
import io.asymkv.host.Host;
import io.asymkv.linux.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The two kinds of DAX before they hold the pools of {@link PowerCut}. It leaves both blank. */
class BlankDaxInGuest {
  @AfterEach
  void blank() throws IOException {
    overwriteTable(0);
  }

  private static void overwriteTable(int value) throws IOException {
    int descriptor = Libc.open(Guest.DEVICE_DAX, true);
    try (Arena arena = Arena.ofConfined()) {
      Libc.map(descriptor, 0, 2 << 20, true, arena).fill((byte) value);
    } finally {
      Libc.close(descriptor);
    }
  }

  @Test
  void doctorFindsEverything() {
    assertThat(
            Invocation.run(Map.of(), new byte[0], "doctor", "--dir", Guest.FS_DAX.toString())
                .succeeds())
        .doesNotContain(" no ")
        .contains("rxe0", "/run/fsdax\n", "/dev/dax", "is on a DAX file system");
  }

  @Test
  void aDeviceWithOtherDataIsLeftAlone() throws IOException {
    overwriteTable(7);
    assertThatThrownBy(() -> SmallBackend.media(Guest.DEVICE_DAX))
        .isInstanceOf(IncompatibleException.class)
        .hasMessageContainingAll("is not blank", "daxio");
  }

  @Test
  void aCreationThatWasCutShortStartsOverAndADeviceHasOneOwner() {
    assertThatThrownBy(
            () -> PoolDirectory.open(Guest.DEVICE_DAX, blank -> blank.data().grow(1L << 30)))
        .hasMessageContaining("has room for");
    try (Pool pool =
        Pool.open(
            Host.SYSTEM, SmallBackend.media(Guest.DEVICE_DAX), DataGrowth.LARGEST_LIMIT_BYTES)) {
      assertThat(pool.medium()).isEqualTo(MediumKind.DEVICE_DAX);
      assertThatThrownBy(() -> SmallBackend.media(Guest.DEVICE_DAX))
          .isInstanceOf(PoolInUseException.class);
    }
  }

  @Test
  void aNodeKeepsAndDiscardsAPartitionOnALinkedDevice(@TempDir Path directory) throws IOException {
    Files.createSymbolicLink(directory.resolve("partition-0"), Guest.DEVICE_DAX);
    try (io.asymkv.mirror.copy.NodeDirectory node =
        new io.asymkv.mirror.copy.NodeDirectory(directory)) {
      assertThat(node.holds(0)).isFalse();
      node.open(0, _ -> {}).close();
      assertThat(node.holds(0)).isTrue();
      node.discard(0);
      assertThat(node.holds(0)).isFalse();
    }
  }

  @Test
  void aJvmThatWouldCrashOnADaxFileSystemIsRefused() {
    assertThatThrownBy(() -> SmallBackend.media(Guest.FS_DAX.resolveSibling("refused")))
        .isInstanceOf(IncompatibleException.class)
        .hasMessageContaining("-XX:TieredStopAtLevel=1");
  }
}
