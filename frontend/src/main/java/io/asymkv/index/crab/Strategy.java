package io.asymkv.index.crab;

/** Chooses between copy-on-write and shifting in place, where a leaf could take either. */
enum Strategy {
  /** Whichever costs less in flushes and fences. */
  CHEAPER,

  /**
   * Always shifts. Under a log that is what costs less: fences are free there, while a copy would
   * log the whole leaf, and change its parent and its left sibling too.
   */
  SHIFT;

  // The paper found a line with a fence of its own 3.5 times as dear as one in a batch.
  private static final int FLUSH_COST = 2;
  private static final int FENCE_COST = 5;
  private static final int LINE_BYTES = 64;

  /**
   * The approximate probe: one comparison with the middle word. A key in the lower half would shift
   * half the leaf or more, so it is copied with no search of the leaf and no estimate.
   */
  boolean copiesUnseen(Leaf leaf, byte[] key) {
    return this == CHEAPER
        && leaf.count() > 0
        && (!leaf.sharesPrefix(key)
            || Long.compareUnsigned(
                    Slots.wordOf(key, leaf.prefix.length), leaf.word(leaf.count() / 2))
                <= 0);
  }

  /** The first slot that is left to search, for a key that the probe has let pass. */
  int searchFrom(Leaf leaf) {
    return this == CHEAPER ? leaf.count() / 2 : 0;
  }

  /**
   * Whether to copy a leaf.
   *
   * @param moves the pairs that a shift would move, at two fenced stores each
   * @param otherStores the fenced stores that a shift needs besides
   */
  boolean copies(Leaf leaf, int moves, int otherStores) {
    int lines = Math.ceilDiv((leaf.count() + 1) * Leaf.SLOT_BYTES, LINE_BYTES) + 2;
    int copyCost = lines * FLUSH_COST + 2 * FENCE_COST;
    int shiftCost = (2 * moves + otherStores) * (FLUSH_COST + FENCE_COST);
    return this == CHEAPER && copyCost < shiftCost;
  }
}
