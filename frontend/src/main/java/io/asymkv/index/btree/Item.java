package io.asymkv.index.btree;

import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.List;

/**
 * The layout of one entry of a node, and such an entry on its way to another node.
 *
 * <pre>
 * u16 key length | u16 cell length | up to 512 bytes of key | u64 key block, if longer | cell
 * </pre>
 *
 * A key block holds the whole of a long key. In an inner node the cell is a child's reference.
 *
 * @param bytes has the entry at {@code offset}, and is never changed
 * @param home the node of which {@code bytes} is a copy, or {@link Memory#NONE}
 */
record Item(byte[] bytes, int offset, int length, long home) {
  static final int KEY_LENGTH = 0;
  static final int CELL_LENGTH = KEY_LENGTH + Short.BYTES;
  static final int KEY = CELL_LENGTH + Short.BYTES;
  static final int INLINE_KEY_BYTES = 512;

  /** The key of every inner node's first child, whose true lower bound stands further up. */
  static final Item LOWEST = of(new byte[0], Memory.NONE, new byte[0]);

  private Item(byte[] entry) {
    this(entry, 0, entry.length, Memory.NONE);
  }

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

  /** All entries of a node, in one copy of it. */
  static List<Item> allOf(Block node) {
    byte[] copy = node.get(0, Node.BYTES);
    Item[] items = new Item[Node.count(node)];
    for (int slot = 0; slot < items.length; slot++) {
      int offset = LittleEndian.getShort(copy, Node.slotAt(slot));
      int length =
          cellStart(LittleEndian.getShort(copy, offset + KEY_LENGTH))
              + LittleEndian.getShort(copy, offset + CELL_LENGTH);
      items[slot] = new Item(copy, offset, length, node.reference());
    }
    return Arrays.asList(items);
  }

  void putInto(Block node, int at) {
    node.put(at, bytes, offset, length);
  }

  /** The room that it takes in a node, with its slot. */
  int footprint() {
    return Node.SLOT_BYTES + length;
  }

  long keyBlock() {
    return keyLength() > INLINE_KEY_BYTES
        ? LittleEndian.getLong(bytes, offset + KEY + INLINE_KEY_BYTES)
        : Memory.NONE;
  }

  long child() {
    return LittleEndian.getLong(bytes, offset + length - Long.BYTES);
  }

  /** Its {@linkplain Node head}, in a node with that prefix. */
  int head(int prefix) {
    return Node.head(bytes, offset + KEY, keyLength(), prefix);
  }

  /** An inner node's entry with this key. */
  Item leadingTo(long child) {
    int cellStart = cellStart(keyLength());
    byte[] entry = new byte[cellStart + Long.BYTES];
    System.arraycopy(bytes, offset, entry, 0, cellStart);
    LittleEndian.putShort(entry, CELL_LENGTH, Long.BYTES);
    LittleEndian.putLong(entry, cellStart, child);
    return new Item(entry);
  }

  /**
   * The shortest key above {@code left} that is not above this one. If that would be long, it is
   * this key and shares its block, so that a split never has to allocate one.
   */
  Item separatorFrom(Item left) {
    int shared = sharedWith(left);
    if (shared == inlineBytes()) {
      return this;
    }
    int from = offset + KEY;
    return of(Arrays.copyOfRange(bytes, from, from + shared + 1), Memory.NONE, new byte[0]);
  }

  /** With how many bytes both keys begin, as far as they are in the entries. */
  int sharedWith(Item other) {
    int most = Math.min(inlineBytes(), other.inlineBytes());
    int from = offset + KEY;
    int otherFrom = other.offset + KEY;
    int shared =
        Arrays.mismatch(bytes, from, from + most, other.bytes, otherFrom, otherFrom + most);
    return shared < 0 ? most : shared;
  }

  private int keyLength() {
    return LittleEndian.getShort(bytes, offset + KEY_LENGTH);
  }

  private int inlineBytes() {
    return Math.min(keyLength(), INLINE_KEY_BYTES);
  }
}
