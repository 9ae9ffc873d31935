package io.asymkv.fabric;

import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** The memory that a primary lets front-ends reach without its CPU. It is thread-safe. */
public interface ExposedMemory {
  /** The file or device that holds the data area. */
  Path file();

  /** Where in it the data area begins. */
  long fileOffset();

  /** The size of the data area, which only grows. */
  long dataBytes();

  /** The data area from an offset to the end of the mapping that holds it. */
  MemorySegment dataFrom(long offset);

  /** The eight bytes for which front-ends contend: 0, or the id of the one that has the lock. */
  MemorySegment lockWord();
}
