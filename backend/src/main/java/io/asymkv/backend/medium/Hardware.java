package io.asymkv.backend.medium;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/**
 * What Linux says about the hardware under a file.
 *
 * <p>A file is looked up by its device number. Its path would mislead, as several mounts can share
 * one. The answers decide labels and warnings, and never whether something is flushed.
 *
 * @param root the directory that has {@code proc} and {@code sys}
 */
record Hardware(Path root) {
  static final Hardware SYSTEM = new Hardware(Path.of("/"));

  private static final Set<String> MEMORY_FILE_SYSTEMS =
      Set.of("tmpfs", "ramfs", "devtmpfs", "rootfs");

  /** Drivers that present a range of ordinary memory as an NVDIMM, as {@code memmap=} asks for. */
  private static final List<String> EMULATORS = List.of("e820_pmem", "ramdax");

  private enum Region {
    PERSISTENT,
    VOLATILE,
    NONE
  }

  /** The device that a file is on, as {@code major:minor}. */
  static String deviceOf(Path file) throws IOException {
    long device = (long) Files.getAttribute(file, "unix:dev");
    long major = ((device >>> 8) & 0xfff) | ((device >>> 32) & 0xfffff000L);
    long minor = (device & 0xff) | ((device >>> 12) & 0xffffff00L);
    return major + ":" + minor;
  }

  /** Whether a device is a file system in memory. One that is not listed counts as a disk. */
  boolean isInMemory(String device) {
    try {
      for (String line : Files.readAllLines(root.resolve("proc/self/mountinfo"), ISO_8859_1)) {
        // The device is the third field, and the type follows a lone dash.
        List<String> fields = List.of(line.split(" ", -1));
        if (fields.size() > 2 && fields.get(2).equals(device)) {
          return MEMORY_FILE_SYSTEMS.contains(fields.get(fields.indexOf("-") + 1));
        }
      }
      return false;
    } catch (IOException e) {
      return false;
    }
  }

  /** Whether a DAX device, such as {@code dax0.0}, is known to outlast a power cut. */
  boolean isPersistentDax(String name) {
    return regionOf("sys/bus/dax/devices/" + name) == Region.PERSISTENT;
  }

  /** Whether a block device is known to be ordinary memory that is presented as an NVDIMM. */
  boolean isVolatileNvdimm(String device) {
    return regionOf("sys/dev/block/" + device) == Region.VOLATILE;
  }

  /** All persistent memory, CXL's too, lies below a region of the kernel's NVDIMM bus. */
  private Region regionOf(String link) {
    try {
      Path device = root.resolve(link).toRealPath();
      for (Path at = device; at != null; at = at.getParent()) {
        Path file = at.resolve("devtype");
        String type = Files.exists(file) ? Files.readString(file, ISO_8859_1).strip() : "";
        if (type.equals("nd_pmem") || type.equals("nd_volatile")) {
          boolean emulated = EMULATORS.stream().anyMatch(at.toString()::contains);
          return type.equals("nd_pmem") && !emulated ? Region.PERSISTENT : Region.VOLATILE;
        }
      }
      return Region.NONE;
    } catch (IOException e) {
      return Region.NONE;
    }
  }
}
