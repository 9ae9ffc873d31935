package io.asymkv.backend.medium;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** A medium that is mapped into memory, so that others can map or register it too. */
public interface MappedMedium extends Medium {
  /** The file or device that holds it. */
  Path file();

  /** Where in that it begins. */
  long fileOffset();

  /** Its bytes from an offset to the end of the mapping that holds them. */
  MemorySegment from(long offset);

  @Override
  default void touch(long offset) {
    MemorySegment rest = from(offset);
    // A plain store of the same byte could be optimized away.
    JAVA_BYTE.varHandle().setOpaque(rest, 0L, rest.get(JAVA_BYTE, 0));
  }
}
