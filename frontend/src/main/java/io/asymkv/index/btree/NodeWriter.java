package io.asymkv.index.btree;

import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.List;

/** Changes a node so that few of its bytes differ: an entry that can stay where it is, stays. */
final class NodeWriter {
  private NodeWriter() {}

  /** Whether {@link #splice} can do its work in the gap between the slots and the entries. */
  static boolean fitsGap(Block node, List<Splice> splices) {
    int gap = node.getShort(Node.HEAP) - Node.slotAt(Node.count(node));
    for (Splice splice : splices) {
      if (!overwrites(node, splice)) {
        for (Item item : splice.added()) {
          gap -= item.footprint();
        }
      }
    }
    return gap >= 0;
  }

  /** Applies splices that are in slot order. */
  static void splice(Block node, List<Splice> splices) {
    boolean endsChanged = false;
    for (Splice splice : splices.reversed()) {
      if (overwrites(node, splice)) {
        put(node, splice.slot(), Node.offset(node, splice.slot()), splice.added().getFirst());
      } else {
        shift(node, splice);
      }
      endsChanged |=
          splice.slot() <= Node.firstKeyed(node)
              || splice.slot() + splice.added().size() >= Node.count(node);
    }
    if (endsChanged && Node.sharedPrefix(node) != node.getShort(Node.PREFIX)) {
      write(node, Node.level(node), Item.allOf(node), true);
    }
  }

  /**
   * Makes these the node's entries, with as much of its free room in the gap as a few moves can
   * give.
   *
   * @param inPlace whether it is the node that some of them were copied from, and is unchanged
   */
  static void write(Block node, int level, List<Item> items, boolean inPlace) {
    long home = inPlace ? node.reference() : Memory.NONE;
    int[] offsets = new int[items.size()];
    if (!inPlace || !placeInHoles(home, items, offsets)) {
      int top = Node.BYTES;
      for (int i = 0; i < offsets.length; i++) {
        top -= items.get(i).length();
        offsets[i] = top;
      }
    }
    int firstKeyed = Math.min(level, 1);
    int prefix =
        firstKeyed < items.size() - 1 ? items.getLast().sharedWith(items.get(firstKeyed)) : 0;
    byte[] front = new byte[Node.slotAt(offsets.length)];
    int heap = Node.BYTES;
    int used = 0;
    for (int i = 0; i < offsets.length; i++) {
      Item item = items.get(i);
      if (!inPlace || item.home() != home || item.offset() != offsets[i]) {
        item.putInto(node, offsets[i]);
      }
      LittleEndian.putShort(front, Node.slotAt(i), offsets[i]);
      LittleEndian.putShort(front, Node.slotAt(i) + Node.SLOT_HEAD, item.head(prefix));
      heap = Math.min(heap, offsets[i]);
      used += item.footprint();
    }
    LittleEndian.putShort(front, Node.COUNT, offsets.length);
    LittleEndian.putShort(front, Node.HEAP, heap);
    LittleEndian.putShort(front, Node.USED, used);
    LittleEndian.putShort(front, Node.PREFIX, prefix);
    LittleEndian.putShort(front, Node.LEVEL, level);
    node.put(0, front);
  }

  private static void put(Block node, int slot, int offset, Item item) {
    item.putInto(node, offset);
    node.putShort(Node.slotAt(slot), offset);
    node.putShort(Node.slotAt(slot) + Node.SLOT_HEAD, item.head(node.getShort(Node.PREFIX)));
  }

  private static boolean overwrites(Block node, Splice splice) {
    return splice.removed() == 1
        && splice.added().size() == 1
        && splice.added().getFirst().length() == Node.entryBytes(node, splice.slot());
  }

  private static void shift(Block node, Splice splice) {
    int count = Node.count(node);
    int used = Node.used(node);
    int heap = node.getShort(Node.HEAP);
    int slot = splice.slot();
    int rest = slot + splice.removed();
    for (int i = slot; i < rest; i++) {
      used -= Node.SLOT_BYTES + Node.entryBytes(node, i);
    }
    int added = splice.added().size();
    node.copy(Node.slotAt(slot + added), node, Node.slotAt(rest), (count - rest) * Node.SLOT_BYTES);
    for (Item item : splice.added()) {
      heap -= item.length();
      used += item.footprint();
      put(node, slot++, heap, item);
    }
    node.putShort(Node.COUNT, count + added - splice.removed());
    node.putShort(Node.HEAP, heap);
    node.putShort(Node.USED, used);
  }

  /**
   * Leaves the items that a compact node would cover where they are. It then walks the holes once,
   * from the end of the node down, giving each the next items that fit.
   */
  private static boolean placeInHoles(long node, List<Item> items, int[] offsets) {
    int floor = Node.slotAt(items.size());
    int compactHeap = Node.BYTES;
    for (Item item : items) {
      compactHeap -= item.length();
    }
    int[] taken = new int[items.size() + 1]; // Each is a start above an end, so they sort by start.
    int ranges = 0;
    taken[ranges++] = floor;
    for (int i = 0; i < offsets.length; i++) {
      Item item = items.get(i);
      if (item.home() == node && item.offset() >= compactHeap) {
        offsets[i] = item.offset();
        taken[ranges++] = item.offset() << 16 | (item.offset() + item.length());
      }
    }
    Arrays.sort(taken, 0, ranges);
    int top = Node.BYTES;
    for (int i = 0; i < offsets.length; i++) {
      if (offsets[i] == 0) {
        int length = items.get(i).length();
        while (top - length < (taken[ranges - 1] & 0xffff)) {
          top = taken[--ranges] >>> 16;
          if (ranges == 0) {
            return false;
          }
        }
        top -= length;
        offsets[i] = top;
      }
    }
    return true;
  }
}
