package io.asymkv.index.crab;

import io.asymkv.index.logfree.Blocks;
import io.asymkv.index.logfree.Item;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;

/**
 * A sorted leaf, with the ordered steps that shift its pairs in place.
 *
 * <pre>
 * | next leaf: 8 | count: 8 | prefix length: 2 | prefix: 110 | 119 times: word: 8, item: 8 |
 * </pre>
 *
 * <p>At rest no item is there twice, and the slot after the last has no item. Later slots mean
 * nothing. A shift fences each store, moves an item before its word, and sets the count last, so
 * {@link #repair} can tell from the slots and the count where it was cut off.
 */
final class Leaf extends Slots {
  static final int BYTES = 2048 - 8;
  static final int HEAT = 1;
  static final int NEXT = 0;

  private static final int COUNT = NEXT + Long.BYTES;
  private static final int PREFIX_LENGTH = COUNT + Long.BYTES;
  private static final int PREFIX = PREFIX_LENGTH + Short.BYTES;
  private static final int SLOTS = 128;

  static final int SLOT_BYTES = 2 * Long.BYTES;
  static final int MAX_PREFIX_BYTES = SLOTS - PREFIX;
  static final int CAPACITY = (BYTES - SLOTS) / SLOT_BYTES;

  /** What {@link #repair} found. */
  enum Repair {
    NOT_NEEDED,
    /** No duplicate, and a count that is off by one: only the last step was missing. */
    RECOUNTED,
    /** A duplicate, and one item more than the count: an insertion is undone. */
    ROLLED_BACK,
    /** A duplicate, and as many items as the count: a removal is finished. */
    ROLLED_FORWARD
  }

  private final Block block;

  Leaf(Block block) {
    int prefixBytes = block.getShort(PREFIX_LENGTH);
    int count = block.getInt(COUNT);
    if (prefixBytes > MAX_PREFIX_BYTES || count < 0 || count > CAPACITY) {
      throw Blocks.damage(block.reference(), "it is not a leaf");
    }
    super(block.get(PREFIX, prefixBytes));
    this.block = block;
  }

  static Leaf read(Memory memory, long reference) {
    return new Leaf(memory.read(reference, HEAT));
  }

  static Leaf edit(Memory memory, long reference) {
    return new Leaf(memory.edit(reference, HEAT));
  }

  /** Fills a block, whatever it held, and flushes it in a batch. The caller fences. */
  static void write(Memory memory, Block block, LeafContents contents, long next) {
    block.putLong(NEXT, next);
    block.putLong(COUNT, contents.count());
    block.putShort(PREFIX_LENGTH, contents.prefix.length);
    block.put(PREFIX, contents.prefix);
    memory.persist(block, 0, PREFIX + contents.prefix.length);
    for (int slot = 0; slot < contents.count(); slot++) {
      block.putLong(wordOffset(slot), contents.word(slot));
      block.putLong(itemOffset(slot), contents.item(slot));
    }
    if (contents.count() < CAPACITY) {
      block.putLong(itemOffset(contents.count()), Memory.NONE);
    }
    memory.persist(block, SLOTS, Math.min(contents.count() + 1, CAPACITY) * SLOT_BYTES);
  }

  static int itemOffset(int slot) {
    return wordOffset(slot) + Long.BYTES;
  }

  long reference() {
    return block.reference();
  }

  long next() {
    return block.getLong(NEXT);
  }

  @Override
  int count() {
    return block.getInt(COUNT);
  }

  @Override
  long word(int slot) {
    return block.getLong(wordOffset(slot));
  }

  @Override
  long item(int slot) {
    return block.getLong(itemOffset(slot));
  }

  boolean isTerminated() {
    return count() == CAPACITY || item(count()) == Memory.NONE;
  }

  /** Inserts a key that has the prefix, into a leaf that has room. */
  void shiftIn(Memory memory, int slot, byte[] key, long item) {
    int count = count();
    if (count + 1 < CAPACITY) {
      block.putLong(itemOffset(count + 1), Memory.NONE);
      memory.persist(block, itemOffset(count + 1), Long.BYTES);
    }
    for (int to = count; to > slot; to--) {
      move(memory, to - 1, to);
    }
    Blocks.commit(memory, block, wordOffset(slot), wordOf(key, prefix.length));
    Blocks.commit(memory, block, itemOffset(slot), item);
    Blocks.commit(memory, block, COUNT, count + 1L);
  }

  void shiftOut(Memory memory, int slot) {
    closeGap(memory, slot, count());
  }

  /** Ends a shift that a power cut stopped. If this is cut off too, it can simply run again. */
  Repair repair(Memory memory) {
    int count = count();
    int filled = 0;
    int twin = -1;
    for (; filled < Math.min(count + 1, CAPACITY) && item(filled) != Memory.NONE; filled++) {
      if (filled > 0 && item(filled) == item(filled - 1)) {
        twin = filled;
      }
    }
    if (twin < 0 && filled == count) {
      return Repair.NOT_NEEDED;
    }
    if (filled < (twin < 0 ? count - 1 : count)) {
      throw Blocks.damage(reference(), "the leaf has fewer items than any shift leaves");
    }
    Leaf leaf = edit(memory, reference());
    if (twin < 0) {
      Blocks.commit(memory, leaf.block, COUNT, filled);
      return Repair.RECOUNTED;
    }
    // Either twin may have another key's word, and nothing tells which. The item knows its key.
    long word = wordOf(Item.read(memory, item(twin)).key(), prefix.length);
    Blocks.commit(memory, leaf.block, wordOffset(twin - 1), word);
    leaf.closeGap(memory, twin, filled);
    return filled > count ? Repair.ROLLED_BACK : Repair.ROLLED_FORWARD;
  }

  private void closeGap(Memory memory, int gap, int filled) {
    for (int to = gap; to < filled - 1; to++) {
      move(memory, to + 1, to);
    }
    Blocks.commit(memory, block, itemOffset(filled - 1), Memory.NONE);
    Blocks.commit(memory, block, COUNT, filled - 1L);
  }

  private void move(Memory memory, int from, int to) {
    Blocks.commit(memory, block, itemOffset(to), item(from));
    Blocks.commit(memory, block, wordOffset(to), word(from));
  }

  private static int wordOffset(int slot) {
    return SLOTS + slot * SLOT_BYTES;
  }
}
