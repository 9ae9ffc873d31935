package io.asymkv.index.hash;

import io.asymkv.index.KeyHash;
import io.asymkv.index.Link;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The layout of a directory: 2, 4, 8, 16, 32 or 64 {@link Link}s and nothing else.
 *
 * <p>A directory at depth d tells hashes apart by their d-th group of six bits, and so has 64
 * slots. A bucket takes an aligned run of slots, and any other block one slot. The stored form has
 * only as many links as the shortest run calls for.
 */
final class HashDirectory {
  /** The tag of a {@link Link} to a directory. */
  static final int TAG = 1;

  static final int BITS = 6;
  static final int SLOTS = 1 << BITS;

  /** The depth at which the hash is used up. */
  static final int MAX_DEPTH = 10;

  private HashDirectory() {}

  /** The 60 bits of a key's hash that directories go by. */
  static long hash(byte[] key) {
    return KeyHash.of(key) >>> (Long.SIZE - MAX_DEPTH * BITS);
  }

  static int heat(int depth) {
    return MAX_DEPTH - depth;
  }

  /** How many hashes one slot stands for. */
  static long span(int depth) {
    return 1L << shift(depth);
  }

  static int slot(long hash, int depth) {
    return (int) (hash >>> shift(depth)) & (SLOTS - 1);
  }

  static long link(Block directory, int slot) {
    return directory.getLong(slot * (directory.size() / Long.BYTES) / SLOTS * Long.BYTES);
  }

  static long[] slots(Block directory) {
    long[] slots = new long[SLOTS];
    Arrays.setAll(slots, slot -> link(directory, slot));
    return slots;
  }

  /** The length of the longest aligned run of equal links around a slot. */
  static int runLength(long[] slots, int slot) {
    int length = 1;
    while (length < SLOTS && isRun(slots, slot & -(2 * length), 2 * length)) {
      length *= 2;
    }
    return length;
  }

  /**
   * Stores slots in as few links as it can, and returns the link to them. If they are all the same,
   * that one link replaces the directory.
   */
  static long store(Memory memory, @Nullable Block old, long[] slots, int depth) {
    absorbEmptyRuns(slots, 0, SLOTS);
    int stride = SLOTS;
    for (int slot = 1; slot < SLOTS; slot++) {
      if (slots[slot] != slots[slot - 1]) {
        stride = Math.min(stride, Integer.lowestOneBit(slot));
      }
    }
    int bytes = SLOTS / stride * Long.BYTES;
    Block directory;
    if (old != null && old.size() == bytes) {
      if (Arrays.equals(slots, slots(old))) {
        return Link.of(old.reference(), TAG);
      }
      directory = memory.edit(old.reference(), heat(depth));
    } else {
      if (old != null) {
        memory.free(old.reference());
      }
      if (stride == SLOTS) {
        return slots[0];
      }
      directory = memory.allocate(bytes, heat(depth));
    }
    for (int slot = 0; slot < SLOTS; slot += stride) {
      directory.putLong(slot / stride * Long.BYTES, slots[slot]);
    }
    return Link.of(directory.reference(), TAG);
  }

  /** Undoes the splits of which one half has become empty. A bucket need not be read for that. */
  private static void absorbEmptyRuns(long[] slots, int from, int length) {
    if (isRun(slots, from, length)) {
      return;
    }
    int half = length / 2;
    absorbEmptyRuns(slots, from, half);
    absorbEmptyRuns(slots, from + half, half);
    long lower = slots[from];
    long upper = slots[from + half];
    if ((lower == Memory.NONE || upper == Memory.NONE)
        && Link.tag(lower | upper) == Bucket.TAG
        && isRun(slots, from, half)
        && isRun(slots, from + half, half)) {
      Arrays.fill(slots, from, from + length, lower | upper);
    }
  }

  private static boolean isRun(long[] slots, int from, int length) {
    return Arrays.equals(slots, from, from + length - 1, slots, from + 1, from + length);
  }

  private static int shift(int depth) {
    return (MAX_DEPTH - 1 - depth) * BITS;
  }
}
