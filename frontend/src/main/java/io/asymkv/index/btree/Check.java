package io.asymkv.index.btree;

import io.asymkv.index.Link;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index.Inspector;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Verifies a tree, holding the children of one node for each level. */
record Check(Memory memory, Inspector inspector) {
  /** A separator, with the block of its key if it is long. */
  private record Bound(byte[] key, long keyBlock) {}

  void tree(long root) {
    int level = Link.tag(root);
    Block node = memory.read(Link.reference(root), level);
    subtree(node, level, new Bound(new byte[0], Memory.NONE), null);
  }

  private void subtree(Block node, int level, Bound lower, byte @Nullable [] upper) {
    inspector.block(node.reference());
    String flaw = flawInLayout(node, level);
    if (flaw != null) {
      inspector.problem(node.reference(), flaw);
      return;
    }
    byte[][] keys = new byte[Node.count(node)][];
    Arrays.setAll(keys, slot -> Node.key(memory, node, slot));
    checkKeys(node, keys, lower.key(), upper);
    if (level == 0) {
      leaf(node, keys, lower);
      return;
    }
    long[] references = new long[keys.length];
    Arrays.setAll(references, slot -> Node.child(node, slot));
    Block[] children = memory.read(references, level - 1);
    for (int slot = 0; slot < keys.length; slot++) {
      Bound from = slot == 0 ? lower : new Bound(keys[slot], Node.keyBlock(node, slot));
      subtree(children[slot], level - 1, from, slot + 1 < keys.length ? keys[slot + 1] : upper);
    }
  }

  private void leaf(Block leaf, byte[][] keys, Bound lower) {
    // Each separator is the lower bound of exactly one leaf, whose first entry may share its block.
    if (lower.keyBlock() != Memory.NONE && lower.keyBlock() != Node.keyBlock(leaf, 0)) {
      inspector.block(lower.keyBlock());
    }
    for (int slot = 0; slot < keys.length; slot++) {
      if (Node.keyBlock(leaf, slot) != Memory.NONE) {
        inspector.block(Node.keyBlock(leaf, slot));
      }
      inspector.entry(keys[slot], Node.cell(leaf, slot));
    }
  }

  private void checkKeys(Block node, byte[][] keys, byte[] lower, byte @Nullable [] upper) {
    int prefix = node.getShort(Node.PREFIX);
    for (int slot = Node.firstKeyed(node); slot < keys.length; slot++) {
      byte[] key = keys[slot];
      int inline = Math.min(key.length, Item.INLINE_KEY_BYTES);
      if (Arrays.compareUnsigned(key, lower) < 0
          || (upper != null && Arrays.compareUnsigned(key, upper) >= 0)
          || (slot > 0 && Arrays.compareUnsigned(keys[slot - 1], key) >= 0)) {
        inspector.problem(node.reference(), "key " + slot + " is out of order");
      } else if (node.getShort(Node.slotAt(slot) + Node.SLOT_HEAD)
              != Node.head(key, 0, key.length, prefix)
          || node.compare(Node.offset(node, slot) + Item.KEY, inline, key, 0, inline) != 0) {
        inspector.problem(node.reference(), "key " + slot + " differs from its abbreviation");
      }
    }
  }

  private static @Nullable String flawInLayout(Block node, int level) {
    if (node.size() != Node.BYTES || Node.level(node) != level) {
      return "not a node of level " + level;
    }
    int count = Node.count(node);
    int heap = node.getShort(Node.HEAP);
    if (count == 0 || Node.slotAt(count) > heap || heap > Node.BYTES) {
      return "the node is empty, or its slots run into its entries";
    }
    BitSet taken = new BitSet(Node.BYTES);
    for (int slot = 0; slot < count; slot++) {
      int offset = Node.offset(node, slot);
      if (offset < heap
          || offset + Item.KEY > Node.BYTES
          || offset + Node.entryBytes(node, slot) > Node.BYTES
          || (level > 0 && node.getShort(offset + Item.CELL_LENGTH) != Long.BYTES)) {
        return "entry " + slot + " is out of bounds";
      }
      if (level > 0 && slot == 0 && node.getShort(offset + Item.KEY_LENGTH) != 0) {
        return "the first entry of an inner node has a key";
      }
      taken.set(offset, offset + Node.entryBytes(node, slot));
    }
    if (taken.cardinality() + count * Node.SLOT_BYTES != Node.used(node)) {
      return "the entries do not add up to the bytes in use";
    }
    return Node.sharedPrefix(node) == node.getShort(Node.PREFIX) ? null : "the prefix is wrong";
  }
}
