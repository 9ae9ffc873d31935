package io.asymkv.index.roart;

import io.asymkv.index.Link;
import io.asymkv.index.logfree.Blocks;
import io.asymkv.index.logfree.Item;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * A subtree of up to 64 items, flattened into unsorted entries with fingerprints.
 *
 * <pre>
 * | kind = 0: 1 | unused: 3 | generation: 4 | bitmap of used slots: 8 | entries: 8 each |
 * </pre>
 *
 * <p>An entry is a {@link Link} whose tag is the fingerprint. Only the entries are kept durable.
 * The bitmap counts if its generation is the memory's. A split makes many arrays of an item or two,
 * so an array grows to its 64 slots in steps. The first step is no array at all: a link leads
 * straight to a lone item, which this class shows as a full array of one.
 *
 * @param current whether the bitmap can be trusted
 */
record LeafArray(Block block, boolean current) {
  static final int MAX_ITEMS = 64;
  static final int HEAT = 1;

  private static final int GENERATION = 4;
  private static final int BITMAP = GENERATION + Integer.BYTES;
  private static final int ENTRIES = BITMAP + Long.BYTES;

  /** The smaller ones fill 1, 2 and 4 cache lines, with the 8 bytes that a table adds. */
  private static final int[] CAPACITIES = {5, 13, 29, MAX_ITEMS};

  static boolean is(Block block) {
    return block.getByte(0) == 0 || Item.is(block);
  }

  static LeafArray of(Memory memory, Block block) {
    return new LeafArray(
        block, Item.is(block) || block.getInt(GENERATION) == Blocks.generation(memory));
  }

  /** Writes a new array, which is durable after the next fence, and returns its reference. */
  static long create(Memory memory, long... entries) {
    if (entries.length == 1) {
      return Link.reference(entries[0]);
    }
    int step = 0;
    while (CAPACITIES[step] < entries.length) {
      step++;
    }
    Block block = memory.allocate(offset(CAPACITIES[step]), HEAT);
    block.putInt(GENERATION, Blocks.generation(memory));
    block.putLong(BITMAP, -1L >>> (Long.SIZE - entries.length));
    for (int slot = 0; slot < entries.length; slot++) {
      block.putLong(offset(slot), entries[slot]);
    }
    memory.persist(block, 0, block.size());
    return block.reference();
  }

  static int fingerprint(byte[] key) {
    CRC32C crc = new CRC32C();
    crc.update(key);
    return ((int) crc.getValue() * 0x9e3779b1) >>> 24;
  }

  static int offset(int slot) {
    return ENTRIES + slot * Long.BYTES;
  }

  boolean isLoneItem() {
    return Item.is(block);
  }

  int count() {
    return Long.bitCount(used());
  }

  boolean isFull() {
    return isLoneItem() || count() == capacity();
  }

  long entry(int slot) {
    return isLoneItem()
        ? Link.of(block.reference(), fingerprint(new Item(block).key()))
        : block.getLong(offset(slot));
  }

  /** The used slots, as a bitmap. */
  long used() {
    if (isLoneItem()) {
      return 1;
    }
    return current ? block.getLong(BITMAP) : usedByEntries();
  }

  /** The slots that may hold a key, as a bitmap. */
  long matching(byte[] key) {
    int fingerprint = fingerprint(key);
    long matches = 0;
    for (long rest = used(); rest != 0; rest &= rest - 1) {
      if (Link.tag(entry(Long.numberOfTrailingZeros(rest))) == fingerprint) {
        matches |= Long.lowestOneBit(rest);
      }
    }
    return matches;
  }

  /** The entries in some slots, lowest slot first. */
  long[] entries(long slots) {
    long[] entries = new long[Long.bitCount(slots)];
    long rest = slots;
    for (int i = 0; i < entries.length; i++, rest &= rest - 1) {
      entries[i] = entry(Long.numberOfTrailingZeros(rest));
    }
    return entries;
  }

  /** The items in some slots, lowest slot first. */
  long[] items(long slots) {
    long[] items = entries(slots);
    Arrays.setAll(items, i -> Link.reference(items[i]));
    return items;
  }

  /** Commits an entry to a vacant slot. */
  void add(Memory memory, long entry) {
    set(memory, Long.numberOfTrailingZeros(~used()), entry);
  }

  /** Commits a slot's entry. The bitmap is up to date afterwards, even if it was not before. */
  void set(Memory memory, int slot, long entry) {
    long used = entry == Memory.NONE ? used() & ~(1L << slot) : used() | (1L << slot);
    Block target = memory.edit(block.reference(), HEAT);
    target.putLong(BITMAP, used);
    target.putInt(GENERATION, Blocks.generation(memory));
    Blocks.commit(memory, target, offset(slot), entry);
  }

  /** Frees the array, but not its items. */
  void free(Memory memory) {
    if (!isLoneItem()) {
      memory.free(block.reference());
    }
  }

  boolean metadataAgrees() {
    return isLoneItem() || used() == usedByEntries();
  }

  private int capacity() {
    return (block.size() - ENTRIES) / Long.BYTES;
  }

  private long usedByEntries() {
    long used = 0;
    for (int slot = capacity() - 1; slot >= 0; slot--) {
      used = (used << 1) | (entry(slot) == Memory.NONE ? 0 : 1);
    }
    return used;
  }
}
