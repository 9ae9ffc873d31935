package io.asymkv.frontend.fold;

import io.asymkv.format.BlockRef;
import io.asymkv.format.SlabLayout;
import java.util.HashMap;
import java.util.Map;

/**
 * When blocks were allocated, so that one which is newer than every pin is not kept for them.
 *
 * <p>It is only in memory, and bounded. Whatever it has missed seems older than it is, which costs
 * space until the pins are gone but is never unsafe.
 */
final class AllocationPositions {
  private static final int MAX_BLOCKS = 4 << 20;

  /** A position for each object of a slab, by {@link Slab#key}. */
  private final Map<Long, long[]> slabs = new HashMap<>();

  private int blocks;

  /** Notes that a block is in no version before a position. */
  void note(long reference, long position) {
    int index = SlabLayout.indexOf(reference);
    long[] allocations = slabs.get(keyOf(reference));
    if (allocations == null && index >= 0 && blocks < MAX_BLOCKS) {
      allocations = new long[SlabLayout.objectsOf(BlockRef.sizeClass(reference))];
      blocks += allocations.length;
      slabs.put(keyOf(reference), allocations);
    }
    if (allocations != null && index >= 0) {
      allocations[index] = position;
    }
  }

  /** A position before which the block is in no version. */
  long of(long reference) {
    long[] allocations = slabs.get(keyOf(reference));
    return allocations == null ? 0 : allocations[SlabLayout.indexOf(reference)];
  }

  void clear() {
    slabs.clear();
    blocks = 0;
  }

  private static long keyOf(long reference) {
    return Slab.key(BlockRef.slab(reference), BlockRef.sizeClass(reference));
  }
}
