package io.asymkv.index.btree;

import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;

/**
 * The layout of one entry of a node, and such an entry on its way to another node.
 *
 * <pre>
 * u16 key length | u16 cell length | up to 512 bytes of key | u64 key block, if longer | cell
 * </pre>
 *
 * A key block holds the whole of a long key. In an inner node the cell is a child's reference.
 */
record Item(byte[] bytes) {
  static final int KEY_LENGTH = 0;
  static final int CELL_LENGTH = KEY_LENGTH + Short.BYTES;
  static final int KEY = CELL_LENGTH + Short.BYTES;
  static final int INLINE_KEY_BYTES = 512;

  /** The key of every inner node's first child, whose true lower bound stands further up. */
  static final Item LOWEST = of(new byte[0], Memory.NONE, new byte[0]);

  /** The distance from the start of an entry to its cell. */
  static int cellStart(int keyLength) {
    return KEY + (keyLength > INLINE_KEY_BYTES ? INLINE_KEY_BYTES + Long.BYTES : keyLength);
  }

  static Item of(byte[] key, long keyBlock, byte[] cell) {
    int cellStart = cellStart(key.length);
    byte[] entry = new byte[cellStart + cell.length];
    LittleEndian.putShort(entry, KEY_LENGTH, key.length);
    LittleEndian.putShort(entry, CELL_LENGTH, cell.length);
    System.arraycopy(key, 0, entry, KEY, Math.min(key.length, INLINE_KEY_BYTES));
    if (key.length > INLINE_KEY_BYTES) {
      LittleEndian.putLong(entry, KEY + INLINE_KEY_BYTES, keyBlock);
    }
    System.arraycopy(cell, 0, entry, cellStart, cell.length);
    return new Item(entry);
  }

  static Item at(Block node, int slot) {
    return new Item(node.get(Node.offset(node, slot), Node.entryBytes(node, slot)));
  }

  /** The length of the entry that an array has at an offset. */
  static int length(byte[] bytes, int offset) {
    return cellStart(LittleEndian.getShort(bytes, offset + KEY_LENGTH))
        + LittleEndian.getShort(bytes, offset + CELL_LENGTH);
  }

  /** Its {@linkplain Node head}, in a node with that prefix. */
  static int head(byte[] bytes, int offset, int prefix) {
    return Node.head(
        bytes, offset + KEY, LittleEndian.getShort(bytes, offset + KEY_LENGTH), prefix);
  }

  int length() {
    return bytes.length;
  }

  /** The room that it takes in a node, with its slot. */
  int footprint() {
    return Node.SLOT_BYTES + length();
  }

  long keyBlock() {
    return keyLength() > INLINE_KEY_BYTES
        ? LittleEndian.getLong(bytes, KEY + INLINE_KEY_BYTES)
        : Memory.NONE;
  }

  long child() {
    return LittleEndian.getLong(bytes, length() - Long.BYTES);
  }

  /** An inner node's entry with this key. */
  Item leadingTo(long child) {
    int cellStart = cellStart(keyLength());
    byte[] entry = new byte[cellStart + Long.BYTES];
    System.arraycopy(bytes, 0, entry, 0, cellStart);
    LittleEndian.putShort(entry, CELL_LENGTH, Long.BYTES);
    LittleEndian.putLong(entry, cellStart, child);
    return new Item(entry);
  }

  /**
   * The shortest key above {@code left} that is not above this one. If that would be long, it is
   * this key and shares its block, so that a split never has to allocate one.
   */
  Item separatorFrom(Item left) {
    int most = Math.min(inlineBytes(), left.inlineBytes());
    int differs = Arrays.mismatch(bytes, KEY, KEY + most, left.bytes, KEY, KEY + most);
    int shared = differs < 0 ? most : differs;
    if (shared == inlineBytes()) {
      return this;
    }
    return of(Arrays.copyOfRange(bytes, KEY, KEY + shared + 1), Memory.NONE, new byte[0]);
  }

  private int keyLength() {
    return LittleEndian.getShort(bytes, KEY_LENGTH);
  }

  private int inlineBytes() {
    return Math.min(keyLength(), INLINE_KEY_BYTES);
  }
}
