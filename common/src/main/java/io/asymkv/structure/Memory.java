package io.asymkv.structure;

/**
 * The blocks of a pool, as a data structure sees them.
 *
 * <p>A block is named by a reference: a number that is never 0, and whose top 8 bits are 0. Within
 * one call of an {@link Index} method the memory holds still and its bytes have passed their
 * checksum. Any method here may end that call with an unchecked exception, which must pass through.
 * In a table, the changes of one call become durable together or not at all.
 *
 * <p>{@code heat} tells the cache how many searches pass through a block: 0 for a leaf, one more
 * for each level above, up to {@link #HOTTEST}.
 */
public interface Memory {
  /** The reference that names no block. */
  long NONE = 0;

  /** The heat of a block that every search reads. Higher numbers count as this one. */
  int HOTTEST = 15;

  /** The largest block. */
  int MAX_BLOCK_BYTES = 63 * 1024 - 8;

  /** A block of this size fills exactly one page of the medium, with its checksum. */
  int PAGE_BLOCK_BYTES = 4096 - 8;

  /** Returns a block to read. It may or may not show what a later {@link #edit} changes. */
  Block read(long reference, int heat);

  /** Returns several blocks to read, for the price of one round trip. */
  Block[] read(long[] references, int heat);

  /** Returns a block to change. Only the bytes that end up different are logged. */
  Block edit(long reference, int heat);

  /** Returns a new block of zeros, to change. */
  Block allocate(int bytes, int heat);

  /** Gives a block back. */
  void free(long reference);

  /** Starts writing a range back to the medium. A table's log makes this needless, and free. */
  void persist(Block block, int offset, int length);

  /** Waits until all that was passed to {@link #persist} is durable. Free in a table, too. */
  void fence();
}
