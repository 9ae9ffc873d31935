package io.asymkv.index.logfree;

import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;

/**
 * Memory with no log behind it. A power cut keeps every word that was persisted and then fenced,
 * and any subset of the other words that were stored, the zeros of a new block among them.
 *
 * <p>A freed block may be reused at once, so the store that unlinks it must be fenced first. A
 * block that a cut leaves unlinked is collected without the index's help.
 */
public interface InPlaceMemory extends Memory {
  /** A number that is higher after each restart. */
  int generation();

  /** Returns a new block of zeros that lives in ordinary memory, and is gone after a restart. */
  Block allocateVolatile(int bytes);

  @Override
  default Block[] read(long[] references, int heat) {
    Block[] blocks = new Block[references.length];
    Arrays.setAll(blocks, i -> read(references[i], heat));
    return blocks;
  }
}
