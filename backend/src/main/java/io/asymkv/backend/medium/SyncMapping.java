package io.asymkv.backend.medium;

import io.asymkv.IncompatibleException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.management.ManagementFactory;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import jdk.nio.mapmode.ExtendedMapMode;

/**
 * Mappings with {@code MAP_SYNC}, which only a DAX file system grants. The kernel keeps such a
 * file's metadata durable, so writing the cache lines back is all that a commit takes.
 */
final class SyncMapping {
  private SyncMapping() {}

  static FileChannel.MapMode mode() {
    return ExtendedMapMode.READ_WRITE_SYNC;
  }

  static boolean worksOn(Path file) {
    if (ModuleLayer.boot().findModule("jdk.nio.mapmode").isEmpty()) {
      return false;
    }
    try (Arena arena = Arena.ofConfined()) {
      FileChannels.uninterrupted(
          file,
          channel -> channel.map(mode(), 0, Medium.PAGE_BYTES, arena),
          StandardOpenOption.READ,
          StandardOpenOption.WRITE);
      return true;
    } catch (IOException | UnsupportedOperationException e) {
      return false;
    }
  }

  /** The JVM makes its write-back routine only along with its top compiler, and else crashes. */
  static void requireWriteBack() {
    for (String option : ManagementFactory.getRuntimeMXBean().getInputArguments()) {
      if (option.matches("-Xint|-XX:(TieredStopAtLevel=[0-3]|CompilationMode=quick-only)")) {
        throw new IncompatibleException(
            "Under "
                + option
                + ", the JVM crashes when it flushes a DAX file system. Leave that option out.");
      }
    }
  }
}
