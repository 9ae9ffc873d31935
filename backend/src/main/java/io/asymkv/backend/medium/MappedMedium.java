package io.asymkv.backend.medium;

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
}
