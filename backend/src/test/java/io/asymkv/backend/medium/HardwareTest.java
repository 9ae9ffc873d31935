package io.asymkv.backend.medium;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.condition.OS.LINUX;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a medium is called, with a directory that stands in for {@code /proc} and {@code /sys}. */
class HardwareTest {
  @TempDir Path root;

  @Test
  void mountsAtOnePathAreToldApartByTheirDevices() throws IOException {
    Files.writeString(
        Files.createDirectories(root.resolve("proc/self")).resolve("mountinfo"),
        """
        40 25 0:51 / /data rw,relatime shared:7 - tmpfs tmpfs rw
        41 40 259:300 / /data rw,relatime shared:8 master:2 - ext4 /dev/nvme0n1 rw
        42 41 0:52 / /data rw - ramfs none rw
        """);
    Hardware hardware = new Hardware(root);
    assertThat(hardware.isInMemory("0:51")).isTrue();
    assertThat(hardware.isInMemory("259:300")).isFalse();
    assertThat(hardware.isInMemory("0:52")).isTrue();
    assertThat(hardware.isInMemory("0:5")).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "LNXSYSTM:00/LNXSYBUS:00/ACPI0012:00/ndbus0/region0, nd_pmem, devdax, false",
    "platform/ACPI0017:00/root0/nvdimm-bridge0/ndbus0/region0, nd_pmem, devdax, false",
    "LNXSYSTM:00/LNXSYBUS:00/ACPI0012:00/ndbus0/region0, nd_volatile, volatile-devdax, true",
    "platform/e820_pmem/ndbus0/region0, nd_pmem, volatile-devdax, true",
    "platform/ACPI0017:00/root0/decoder0.0/region0, cxl_region, volatile-devdax, false",
    "platform/hmem.0, , volatile-devdax, false"
  })
  void onlyAPersistentRegionIsCalledDurable(
      String region, String type, String label, boolean volatileNvdimm) throws IOException {
    Path parent = root.resolve("sys/devices").resolve(region);
    link("sys/bus/dax/devices/dax0.0", parent.resolve("dax0.1/dax0.0"));
    link("sys/dev/block/259:0", parent.resolve("namespace0.0/block/pmem0"));
    Files.writeString(parent.resolve("dax0.1/devtype"), "nd_dax\n");
    if (type != null) {
      Files.writeString(parent.resolve("devtype"), type + "\n");
    }
    Path device = link("partition-0", root.resolve("dev/dax0.0"));

    assertThat(MediumKind.ofDevice(device, new Hardware(root)).label()).isEqualTo(label);
    assertThat(MediumKind.isDurable(label)).isEqualTo(label.equals("devdax"));
    assertThat(new Hardware(root).isVolatileNvdimm("259:0")).isEqualTo(volatileNvdimm);
  }

  @Test
  void whatIsUnknownIsNotCalledDurable() throws IOException {
    Path device = Files.createFile(root.resolve("dax3.0"));
    assertThat(MediumKind.ofDevice(device, new Hardware(root)).isDurable()).isFalse();
    assertThat(MediumKind.isDurable("a later release's medium")).isFalse();
  }

  @Test
  @EnabledOnOs(LINUX)
  void oneFileInMemoryMakesAPoolNotDurable() throws IOException {
    PoolDirectory.open(root, _ -> {}).close();
    Path inMemory = Files.createTempFile(Path.of("/dev/shm"), "asymkv-test-", ".log");
    try {
      Files.delete(root.resolve("op.log"));
      Files.createSymbolicLink(root.resolve("op.log"), inMemory);
      try (Media media = PoolDirectory.open(root, _ -> {})) {
        assertThat(media.kind()).isEqualTo(MediumKind.TMPFS);
        assertThat(media.memLog().kind()).isEqualTo(MediumKind.at(root));
      }
    } finally {
      Files.delete(inMemory);
    }
  }

  private Path link(String name, Path target) throws IOException {
    Files.createDirectories(root.resolve(name).getParent());
    return Files.createSymbolicLink(root.resolve(name), Files.createDirectories(target));
  }
}
