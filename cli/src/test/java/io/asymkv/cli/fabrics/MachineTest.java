package io.asymkv.cli.fabrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.asymkv.backend.medium.MediumKind;
import io.asymkv.backend.server.LonePartition;
import io.asymkv.cli.Invocation;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a machine can do, and what it says when it cannot. */
class MachineTest {
  private static String doctor(Path directory) {
    return Invocation.run(Map.of(), new byte[0], "doctor", "--dir", directory.toString())
        .succeeds();
  }

  @Test
  void doctorNamesEveryFabricAndMediumAndLeavesNothingBehind(@TempDir Path directory) {
    assertThat(
            doctor(directory.resolve("not/yet"))
                .lines()
                .map(line -> line.replaceAll(" +(yes|no) .+", "")))
        .containsExactly(
            "fabric tcp",
            "fabric shm",
            "fabric rdma",
            "medium disk",
            "medium fsdax",
            "medium devdax",
            "pool");
    assertThat(directory).isEmptyDirectory();
    assertThat(doctor(Path.of("/dev/shm/pool"))).contains("tmpfs, which is not durable");
  }

  @Test
  void askingForRdmaWithoutADeviceIsAnErrorAtEitherEnd(@TempDir Path directory) throws IOException {
    assumeFalse(Files.exists(Path.of("/dev/infiniband")), "this machine has RDMA");
    try (SmallBackend backend =
            new SmallBackend(directory, "127.0.0.1", SmallBackend.LONG_LEASE_NANOS);
        Caller caller = new Caller(backend.dial("tcp"), 1)) {
      String url = "tcp://" + backend.address() + "?fabric=rdma";
      assertThat(Invocation.on(url, "get", "key").fails(3)).contains("RDMA", "ibverbs-providers");
      assertThat(
              caller.call(new Request.Attach("rdma", new byte[4]), Reply.Failure.class).message())
          .contains("The back-end cannot serve rdma", "ibverbs-providers");
      assertThat(caller.refusalOf(new Request.ListSlabs(0))).isEqualTo(Reply.Cause.FENCED);
    }
  }

  /** Makes directories in memory. */
  static final class OnTmpfs implements org.junit.jupiter.api.io.TempDirFactory {
    @Override
    public Path createTempDirectory(
        org.junit.jupiter.api.extension.AnnotatedElementContext element,
        org.junit.jupiter.api.extension.ExtensionContext extension)
        throws IOException {
      return Files.createTempDirectory(Path.of("/dev/shm"), "asymkv-test-");
    }
  }

  @Test
  void mappedLogsOnTmpfsWrapAndAreRecovered(@TempDir(factory = OnTmpfs.class) Path directory) {
    for (int start = 0; start < 2; start++) {
      try (LonePartition partition = PowerCut.open(directory);
          io.asymkv.Store store = PowerCut.embed(partition)) {
        assertThat(partition.pool().medium()).isEqualTo(MediumKind.TMPFS);
        io.asymkv.Table table = store.table(PowerCut.TABLE);
        for (int i = 0; i < 700; i++) {
          if (start == 0) {
            table.put(PowerCut.key(i), PowerCut.value(i));
          } else {
            assertThat(Arrays.equals(table.get(PowerCut.key(i)), PowerCut.value(i))).isTrue();
          }
        }
      }
    }
  }
}
