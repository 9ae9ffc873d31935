package io.asymkv.index.btree;

import static io.asymkv.index.btree.Item.INLINE_KEY_BYTES;

import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import org.jspecify.annotations.Nullable;

/**
 * The layout of a node, and the search in it.
 *
 * <pre>
 * u16 count | u16 heap | u16 used | u16 prefix | u16 level | slots, in key order | gap | entries
 * slot: u16 offset of the {@link Item} | u16 head
 * </pre>
 *
 * All keys share their first {@code prefix} bytes, and a head is the two bytes after those. A
 * search therefore runs over the slots, and seldom looks at an entry other than the one it wants.
 * The first entry of an inner node has an empty key, and takes no part in this.
 */
final class Node {
  static final int BYTES = Memory.PAGE_BLOCK_BYTES;
  static final int COUNT = 0;
  static final int HEAP = COUNT + Short.BYTES;
  static final int USED = HEAP + Short.BYTES;
  static final int PREFIX = USED + Short.BYTES;
  static final int LEVEL = PREFIX + Short.BYTES;
  static final int SLOTS = LEVEL + Short.BYTES;
  static final int SLOT_HEAD = Short.BYTES;
  static final int SLOT_BYTES = SLOT_HEAD + Short.BYTES;
  static final int CAPACITY = BYTES - SLOTS;

  private static final int LINE = 64;

  private Node() {}

  static int count(Block node) {
    return node.getShort(COUNT);
  }

  /** The bytes of the live entries and their slots. */
  static int used(Block node) {
    return node.getShort(USED);
  }

  static int level(Block node) {
    return node.getShort(LEVEL);
  }

  /** The first slot that has a key. */
  static int firstKeyed(Block node) {
    return Math.min(level(node), 1);
  }

  static int slotAt(int slot) {
    return SLOTS + slot * SLOT_BYTES;
  }

  static int offset(Block node, int slot) {
    return node.getShort(slotAt(slot));
  }

  static int entryBytes(Block node, int slot) {
    int offset = offset(node, slot);
    return Item.cellStart(node.getShort(offset)) + node.getShort(offset + Item.CELL_LENGTH);
  }

  static byte[] cell(Block node, int slot) {
    int offset = offset(node, slot);
    return node.get(
        offset + Item.cellStart(node.getShort(offset)), node.getShort(offset + Item.CELL_LENGTH));
  }

  static long child(Block node, int slot) {
    int offset = offset(node, slot);
    return node.getLong(offset + Item.cellStart(node.getShort(offset)));
  }

  /** The block that holds a long key, or {@link Memory#NONE}. */
  static long keyBlock(Block node, int slot) {
    int offset = offset(node, slot);
    return node.getShort(offset) > INLINE_KEY_BYTES
        ? node.getLong(offset + Item.KEY + INLINE_KEY_BYTES)
        : Memory.NONE;
  }

  static byte[] key(Memory memory, Block node, int slot) {
    int offset = offset(node, slot);
    int length = node.getShort(offset);
    return length > INLINE_KEY_BYTES
        ? memory.read(keyBlock(node, slot), level(node)).get(0, length)
        : node.get(offset + Item.KEY, length);
  }

  /** Returns a key's cell in a leaf, or null. A key without the prefix just matches nothing. */
  static byte @Nullable [] find(Memory memory, Block leaf, byte[] key) {
    int slot = bisect(memory, leaf, 0, key);
    return slot < 0 ? null : cell(leaf, slot);
  }

  /** Returns the key's slot, or the complement of the slot that it would take. */
  static int search(Memory memory, Block node, byte[] key) {
    int first = firstKeyed(node);
    int prefix = node.getShort(PREFIX);
    if (prefix > 0) {
      int start = offset(node, first) + Item.KEY;
      int order = node.compare(start, prefix, key, 0, Math.min(prefix, key.length));
      if (order != 0) {
        return order > 0 ? ~first : ~count(node);
      }
    }
    return bisect(memory, node, first, key);
  }

  /** The same for a leaf. A key that is there is found without a look at the prefix. */
  static int searchLeaf(Memory memory, Block leaf, byte[] key) {
    int slot = bisect(memory, leaf, 0, key);
    return slot >= 0 ? slot : search(memory, leaf, key);
  }

  /** Reads a byte from each cache line that the slots of a usual node take. */
  static int touchSlots(Block node) {
    return node.getByte(0) + node.getByte(LINE) + node.getByte(2 * LINE) + node.getByte(3 * LINE);
  }

  /** Reads a byte from the cache line after the one in which an entry begins. */
  static int touchEntry(Block node, int slot) {
    return node.getByte(Math.min(offset(node, slot) + LINE, BYTES - 1));
  }

  /** The slot of the child whose range holds the key. */
  static int childSlot(Memory memory, Block inner, byte[] key) {
    int slot = search(memory, inner, key);
    return slot < 0 ? ~slot - 1 : slot;
  }

  private static int bisect(Memory memory, Block node, int first, byte[] key) {
    int head = head(key, 0, key.length, node.getShort(PREFIX));
    int low = first;
    int high = count(node) - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      int order = node.getShort(slotAt(middle) + SLOT_HEAD) - head;
      if (order == 0) {
        order = compare(memory, node, middle, key);
      }
      if (order < 0) {
        low = middle + 1;
      } else if (order > 0) {
        high = middle - 1;
      } else {
        return middle;
      }
    }
    return ~low;
  }

  private static int compare(Memory memory, Block node, int slot, byte[] key) {
    int offset = offset(node, slot);
    int length = node.getShort(offset);
    if (length <= INLINE_KEY_BYTES) {
      return node.compare(offset + Item.KEY, length, key, 0, key.length);
    }
    int inline = Math.min(key.length, INLINE_KEY_BYTES);
    int order = node.compare(offset + Item.KEY, INLINE_KEY_BYTES, key, 0, inline);
    return order != 0
        ? order
        : memory.read(keyBlock(node, slot), level(node)).compare(0, length, key, 0, key.length);
  }

  /** The head of the key that an array has from an offset on. */
  static int head(byte[] bytes, int offset, int keyLength, int prefix) {
    int inline = Math.min(keyLength, INLINE_KEY_BYTES);
    return (prefix < inline ? (bytes[offset + prefix] & 0xff) << 8 : 0)
        | (prefix + 1 < inline ? bytes[offset + prefix + 1] & 0xff : 0);
  }

  /** The head that a slot has to have, under a prefix. */
  static int headOfEntry(Block node, int slot, int prefix) {
    return Math.max(0, keyByte(node, slot, prefix)) << 8
        | Math.max(0, keyByte(node, slot, prefix + 1));
  }

  /** What the prefix has to be. */
  static int sharedPrefix(Block node) {
    int first = firstKeyed(node);
    int last = count(node) - 1;
    int shared = 0;
    while (first < last
        && keyByte(node, first, shared) >= 0
        && keyByte(node, first, shared) == keyByte(node, last, shared)) {
      shared++;
    }
    return shared;
  }

  /** A byte of the part of a key that is in the node, or -1 past its end. */
  private static int keyByte(Block node, int slot, int index) {
    int offset = offset(node, slot);
    return index < Math.min(node.getShort(offset), INLINE_KEY_BYTES)
        ? node.getByte(offset + Item.KEY + index)
        : -1;
  }
}
