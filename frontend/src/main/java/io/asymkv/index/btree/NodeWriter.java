package io.asymkv.index.btree;

import io.asymkv.structure.Block;
import java.util.BitSet;
import java.util.List;

/**
 * Changes nodes so that few of their bytes differ: an entry that can stay where it is, stays. It
 * belongs to one thread.
 */
final class NodeWriter {
  private final BitSet taken = new BitSet(0);
  private byte[] slots = new byte[0];

  /** Whether {@link #splice} can do its work in the gap between the slots and the entries. */
  static boolean fitsGap(Block node, List<Splice> splices) {
    int gap = node.getShort(Node.HEAP) - Node.slotAt(Node.count(node));
    for (Splice splice : splices) {
      if (splice.added() != null && !overwrites(node, splice)) {
        gap -= splice.added().footprint();
      }
    }
    return gap >= 0;
  }

  /** Applies splices that are in slot order. */
  static void splice(Block node, List<Splice> splices) {
    boolean endsChanged = false;
    for (int i = splices.size() - 1; i >= 0; i--) {
      Splice splice = splices.get(i);
      int slot = splice.slot();
      Item added = splice.added();
      int offset = overwrites(node, splice) ? Node.offset(node, slot) : shift(node, splice);
      if (added != null) {
        node.put(offset, added.bytes());
        node.putShort(Node.slotAt(slot), offset);
        int head = Item.head(added.bytes(), 0, node.getShort(Node.PREFIX));
        node.putShort(Node.slotAt(slot) + Node.SLOT_HEAD, head);
      }
      endsChanged |= slot <= Node.firstKeyed(node) || slot + 1 >= Node.count(node);
    }
    if (endsChanged) {
      renewPrefix(node);
    }
  }

  private static boolean overwrites(Block node, Splice splice) {
    return splice.removed() == 1
        && splice.added() != null
        && splice.added().length() == Node.entryBytes(node, splice.slot());
  }

  /** Moves the slots for a splice, and returns the offset for its entry. */
  private static int shift(Block node, Splice splice) {
    int count = Node.count(node);
    int used = Node.used(node);
    int heap = node.getShort(Node.HEAP);
    int next = splice.slot();
    int rest = next + splice.removed();
    for (int slot = next; slot < rest; slot++) {
      used -= Node.SLOT_BYTES + Node.entryBytes(node, slot);
    }
    if (splice.added() != null) {
      heap -= splice.added().length();
      used += splice.added().footprint();
      next++;
    }
    node.copy(Node.slotAt(next), node, Node.slotAt(rest), (count - rest) * Node.SLOT_BYTES);
    node.putShort(Node.COUNT, next + count - rest);
    node.putShort(Node.HEAP, heap);
    node.putShort(Node.USED, used);
    return heap;
  }

  private static void renewPrefix(Block node) {
    int prefix = Node.sharedPrefix(node);
    if (prefix != node.getShort(Node.PREFIX)) {
      node.putShort(Node.PREFIX, prefix);
      for (int slot = 0; slot < Node.count(node); slot++) {
        node.putShort(Node.slotAt(slot) + Node.SLOT_HEAD, Node.headOfEntry(node, slot, prefix));
      }
    }
  }

  /**
   * Makes a range of entries the node's own, with as much of its free room in the gap as a few
   * moves can give.
   *
   * @param inPlace whether it is the node that some of them were copied from, and is unchanged
   */
  void write(Block node, int level, Entries entries, int from, int to, boolean inPlace) {
    int length = (to - from) * Node.SLOT_BYTES;
    slots = slots.length >= length ? slots : new byte[2 * length];
    if (!inPlace || !placeInHoles(node.reference(), entries, from, to)) {
      int top = Node.BYTES;
      for (int i = from; i < to; i++) {
        top -= entries.length(i);
        place(i - from, top);
      }
    }
    int heap = Node.BYTES;
    int used = 0;
    for (int i = from; i < to; i++) {
      int offset = placeOf(i - from);
      if (!inPlace || entries.offsetIn(node.reference(), i) != offset) {
        entries.putInto(node, offset, i);
      }
      heap = Math.min(heap, offset);
      used += entries.footprint(i);
    }
    node.putShort(Node.COUNT, to - from);
    node.putShort(Node.HEAP, heap);
    node.putShort(Node.USED, used);
    node.putShort(Node.LEVEL, level);
    // The prefix is read through the slots, and the heads depend on it.
    node.put(Node.SLOTS, slots, 0, length);
    int prefix = Node.sharedPrefix(node);
    node.putShort(Node.PREFIX, prefix);
    for (int i = from; i < to; i++) {
      int at = (i - from) * Node.SLOT_BYTES + Node.SLOT_HEAD;
      LittleEndian.putShort(slots, at, entries.head(i, prefix));
    }
    node.put(Node.SLOTS, slots, 0, length);
  }

  /**
   * Leaves the entries that a compact node would cover where they are. It then walks the holes
   * once, from the end of the node down, giving each the next entries that fit.
   */
  private boolean placeInHoles(long node, Entries entries, int from, int to) {
    int compactHeap = Node.BYTES;
    for (int i = from; i < to; i++) {
      compactHeap -= entries.length(i);
    }
    taken.clear();
    taken.set(0, Node.slotAt(to - from));
    for (int i = from; i < to; i++) {
      int offset = entries.offsetIn(node, i);
      place(i - from, offset >= compactHeap ? offset : 0);
      if (offset >= compactHeap) {
        taken.set(offset, offset + entries.length(i));
      }
    }
    int top = Node.BYTES;
    for (int i = from; i < to; i++) {
      if (placeOf(i - from) == 0) {
        top = placeBelow(top, entries.length(i));
        if (top == 0) {
          return false;
        }
        place(i - from, top);
      }
    }
    return true;
  }

  /** The highest offset at which so many free bytes end no later than {@code top}, or 0. */
  private int placeBelow(int top, int length) {
    while (top > 0) {
      int lastTaken = taken.previousSetBit(top - 1);
      if (top - length > lastTaken) {
        return top - length;
      }
      top = taken.previousClearBit(lastTaken) + 1;
    }
    return 0;
  }

  private void place(int slot, int offset) {
    LittleEndian.putShort(slots, slot * Node.SLOT_BYTES, offset);
  }

  private int placeOf(int slot) {
    return LittleEndian.getShort(slots, slot * Node.SLOT_BYTES);
  }
}
