package io.asymkv.backend.medium;

import static java.util.Objects.requireNonNull;

import io.asymkv.linux.Linux;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** What a pool lies on. That decides how a write is flushed, and never whether it is. */
public enum MediumKind {
  DISK("disk", "an ordinary file system, flushed by system calls"),
  TMPFS("tmpfs", "tmpfs, which is not durable: a reboot or a power cut loses all data"),
  FS_DAX("fsdax", "a DAX file system, flushed by cache-line write-back"),
  DEVICE_DAX("devdax", "device DAX, flushed through libpmem"),
  VOLATILE_FS_DAX(
      "volatile-fsdax",
      "a DAX file system in ordinary memory, which is not durable: a power cut loses all data"),
  VOLATILE_DEVICE_DAX(
      "volatile-devdax",
      "a DAX device that Linux does not list as persistent memory, which is not durable: a power"
          + " cut may lose all data");

  private final String label;
  private final String description;

  MediumKind(String label, String description) {
    this.label = label;
    this.description = description;
  }

  /** One word, for {@code status}. */
  public String label() {
    return label;
  }

  public String description() {
    return description;
  }

  /** Whether what is flushed outlasts a power cut. */
  public boolean isDurable() {
    return this == DISK || this == FS_DAX || this == DEVICE_DAX;
  }

  /** The same, for a label that a node has reported. An unknown one is not called durable. */
  public static boolean isDurable(String label) {
    return Arrays.stream(values()).anyMatch(kind -> kind.label.equals(label) && kind.isDurable());
  }

  boolean isDaxFileSystem() {
    return this == FS_DAX || this == VOLATILE_FS_DAX;
  }

  /** Tells a daemon's operator, with a warning if nothing is durable. */
  public void report(String pool) {
    System.getLogger(MediumKind.class.getName())
        .log(
            isDurable() ? System.Logger.Level.INFO : System.Logger.Level.WARNING,
            "The pool in " + pool + " is on " + description + ".");
  }

  /** What a pool at a path is on, or would be. It makes a file there for a moment. */
  public static MediumKind at(Path path) throws IOException {
    if (DaxDevice.isOne(path)) {
      return ofDevice(path, Hardware.SYSTEM);
    }
    Path directory = path.toAbsolutePath();
    while (!Files.exists(directory)) {
      directory = requireNonNull(directory.getParent());
    }
    Path probe = Files.createTempFile(directory, "asymkv-", ".probe");
    try {
      return under(Files.write(probe, new byte[Medium.PAGE_BYTES]));
    } finally {
      Files.delete(probe);
    }
  }

  /** What a file is on. An empty one cannot be tried for DAX, and works as on a disk. */
  static MediumKind under(Path file) throws IOException {
    if (Linux.isThisSystem()
        && Files.size(file) >= Medium.PAGE_BYTES
        && SyncMapping.worksOn(file)) {
      return Hardware.SYSTEM.isVolatileNvdimm(Hardware.deviceOf(file)) ? VOLATILE_FS_DAX : FS_DAX;
    }
    return underUnmapped(file);
  }

  /** The same without trying DAX, which opens and closes the file, and so ends a lock on it. */
  static MediumKind underUnmapped(Path file) throws IOException {
    return Linux.isThisSystem() && Hardware.SYSTEM.isInMemory(Hardware.deviceOf(file))
        ? TMPFS
        : DISK;
  }

  /** What a DAX device is, perhaps behind a link. */
  static MediumKind ofDevice(Path device, Hardware hardware) throws IOException {
    String name = String.valueOf(device.toRealPath().getFileName());
    return hardware.isPersistentDax(name) ? DEVICE_DAX : VOLATILE_DEVICE_DAX;
  }
}
