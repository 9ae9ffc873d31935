package io.asymkv.index.btree;

import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.List;

/**
 * A list of entries on their way into nodes, each with the place that it came from.
 *
 * <p>Packing three leaves anew handles some 140 entries for the sake of one insert. So they are no
 * objects, and one list serves a whole vector of updates. It belongs to one thread.
 */
final class Entries {
  /** Whole copies of nodes, and single entries. */
  private byte[] bytes = new byte[0];

  private int bytesUsed;
  private int size;

  // For each entry: where it is in those bytes, and in which node and where it was before.
  private int[] starts = new int[0];
  private int[] lengths = new int[0];
  private long[] homes = new long[0];
  private int[] homeOffsets = new int[0];

  void clear() {
    size = 0;
    bytesUsed = 0;
  }

  int size() {
    return size;
  }

  void add(Item item) {
    makeRoom(1);
    set(size++, item);
  }

  /** Adds the entries that a node would have after splices that are in slot order. */
  void addAll(Block node, List<Splice> splices) {
    int base = claim(Node.BYTES);
    node.get(0, bytes, base, Node.BYTES);
    int next = 0;
    for (Splice splice : splices) {
      addSlots(node.reference(), base, next, splice.slot());
      if (splice.added() != null) {
        add(splice.added());
      }
      next = splice.slot() + splice.removed();
    }
    addSlots(node.reference(), base, next, Node.count(node));
  }

  private void addSlots(long node, int base, int from, int to) {
    makeRoom(to - from);
    for (int slot = from; slot < to; slot++, size++) {
      int offset = LittleEndian.getShort(bytes, base + Node.slotAt(slot));
      starts[size] = base + offset;
      lengths[size] = Item.length(bytes, base + offset);
      homes[size] = node;
      homeOffsets[size] = offset;
    }
  }

  void set(int index, Item item) {
    int start = claim(item.length());
    System.arraycopy(item.bytes(), 0, bytes, start, item.length());
    starts[index] = start;
    lengths[index] = item.length();
    homes[index] = Memory.NONE;
  }

  Item get(int index) {
    return new Item(Arrays.copyOfRange(bytes, starts[index], starts[index] + lengths[index]));
  }

  int length(int index) {
    return lengths[index];
  }

  /** The room that an entry takes in a node, with its slot. */
  int footprint(int index) {
    return Node.SLOT_BYTES + lengths[index];
  }

  /** The node that an entry came from, or {@link Memory#NONE} for a new one. */
  long home(int index) {
    return homes[index];
  }

  /** Where an entry is in a node, or 0 if it did not come from there. */
  int offsetIn(long node, int index) {
    return homes[index] == node ? homeOffsets[index] : 0;
  }

  /** The last new entry from an index on, or that index if there is none. */
  int lastNew(int from) {
    int index = size - 1;
    while (index > from && homes[index] != Memory.NONE) {
      index--;
    }
    return index;
  }

  /** An entry's {@linkplain Node head}, in a node with that prefix. */
  int head(int index, int prefix) {
    return Item.head(bytes, starts[index], prefix);
  }

  void putInto(Block node, int offset, int index) {
    node.put(offset, bytes, starts[index], lengths[index]);
  }

  private int claim(int length) {
    if (bytesUsed + length > bytes.length) {
      bytes = Arrays.copyOf(bytes, 2 * (bytesUsed + length));
    }
    bytesUsed += length;
    return bytesUsed - length;
  }

  private void makeRoom(int more) {
    if (size + more > starts.length) {
      int room = 2 * (size + more);
      starts = Arrays.copyOf(starts, room);
      lengths = Arrays.copyOf(lengths, room);
      homes = Arrays.copyOf(homes, room);
      homeOffsets = Arrays.copyOf(homeOffsets, room);
    }
  }
}
