package io.asymkv.index.roart;

import io.asymkv.index.Link;
import io.asymkv.index.logfree.Blocks;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * An inner node, which branches on the byte of the key at its depth.
 *
 * <pre>
 * | size, 1 to 4: 1 | height: 1 | count: 2 | generation: 4 | depth: 2 | prefix length: 2 | unused: 4 |
 * | entry for the key that ends here: 8 | entries: 8 each | finder | prefix |
 * </pre>
 *
 * <p>An entry is a {@link Link} whose tag is a byte of the key, or 0 if it is vacant. So one store
 * adds, redirects or removes a child.
 *
 * <p>The prefix is the compressed path, and ends at the depth. Neither ever changes: when a split
 * puts a node above this one, a search arrives deeper and skips that much of the prefix.
 *
 * <p>The count and the finder are metadata. They are never flushed after the node is made, and
 * count only if their generation is the memory's. The finder of an N16 has each slot's byte, and
 * that of an N48 each byte's slot plus one. The height is a hint for the cache.
 *
 * @param current whether the metadata can be trusted
 */
record Node(Block block, Size size, boolean current) {
  /** The label of the key that ends at a node. It sorts before every byte. */
  static final int END = -1;

  private static final int HEIGHT = 1;
  private static final int COUNT = HEIGHT + 1;
  private static final int GENERATION = COUNT + Short.BYTES;
  private static final int DEPTH = GENERATION + Integer.BYTES;
  private static final int PREFIX_LENGTH = DEPTH + Short.BYTES;
  private static final int END_ENTRY = DEPTH + Long.BYTES;
  private static final int ENTRIES = END_ENTRY + Long.BYTES;
  private static final int ABSENT = -1;
  private static final List<Size> SIZES = List.of(Size.values());

  /** The four sizes. A node shrinks well below the point where it grew, so that it cannot flap. */
  enum Size {
    N4(1, 4, 0, 0),
    N16(2, 16, 16, 3),
    N48(3, 48, 256, 12),
    N256(4, 256, 0, 37);

    private final int code;
    private final int slots;
    private final int finder;
    private final int prefix;
    private final int fewest;

    Size(int code, int slots, int finderBytes, int fewest) {
      this.code = code;
      this.slots = slots;
      this.finder = ENTRIES + slots * Long.BYTES;
      this.prefix = finder + finderBytes;
      this.fewest = fewest;
    }
  }

  /** A subtree, under a byte or {@link #END}. */
  record Child(int label, long reference) {}

  static Node of(Memory memory, Block block) {
    int code = block.getByte(0);
    if (code > SIZES.size()) {
      throw Blocks.damage(block.reference(), "it is neither a node nor a leaf array");
    }
    return new Node(
        block, SIZES.get(code - 1), block.getInt(GENERATION) == Blocks.generation(memory));
  }

  /** Writes the smallest node that fits. It is durable after the next fence. */
  static long create(Memory memory, byte[] prefix, int depth, int height, List<Child> children) {
    long count = children.stream().filter(child -> child.label() != END).count();
    Size size = SIZES.stream().filter(each -> each.slots >= count).findFirst().orElseThrow();
    Block block = memory.allocate(size.prefix + prefix.length, height);
    block.putByte(0, size.code);
    block.putByte(HEIGHT, Math.min(height, Memory.HOTTEST));
    block.putInt(GENERATION, Blocks.generation(memory));
    block.putShort(DEPTH, depth);
    block.putShort(PREFIX_LENGTH, prefix.length);
    block.put(size.prefix, prefix);
    Node node = new Node(block, size, true);
    children.forEach(node::place);
    memory.persist(block, 0, block.size());
    return block.reference();
  }

  /** The child that a key belongs to, in a node of this depth. */
  static int label(byte[] key, int depth) {
    return depth < key.length ? key[depth] & 0xff : END;
  }

  long reference() {
    return block.reference();
  }

  int depth() {
    return block.getShort(DEPTH);
  }

  int height() {
    return block.getByte(HEIGHT);
  }

  /** Whether the prefix covers the path for a search that has used up {@code from} bytes. */
  boolean followsOn(int from) {
    return from <= depth() && from >= depth() - block.getShort(PREFIX_LENGTH);
  }

  /** The compressed path from a depth on. */
  byte[] prefix(int from) {
    return block.get(prefixOffset(from), depth() - from);
  }

  /** Compares the compressed path from a depth on with the same stretch of a key. */
  int comparePrefix(byte[] key, int from) {
    int length = depth() - from;
    return block.compare(
        prefixOffset(from), length, key, from, Math.min(length, key.length - from));
  }

  /** The subtree under a label, or {@link Memory#NONE}. */
  long child(int label) {
    int offset = find(label);
    return offset == ABSENT ? Memory.NONE : Link.reference(block.getLong(offset));
  }

  /** All subtrees in the order of their keys, in a new list. */
  List<Child> children() {
    List<Child> children = new ArrayList<>();
    for (int offset = END_ENTRY; offset < size.finder; offset += Long.BYTES) {
      long entry = block.getLong(offset);
      if (entry != Memory.NONE) {
        int label = offset == END_ENTRY ? END : Link.tag(entry);
        children.add(new Child(label, Link.reference(entry)));
      }
    }
    children.sort(Comparator.comparingInt(Child::label));
    return children;
  }

  /** This node with up-to-date metadata, which is rebuilt from the entries if need be. */
  Node refreshed(Memory memory) {
    if (current) {
      return this;
    }
    Node node = editable(memory);
    node.block.putShort(COUNT, 0);
    node.block.put(size.finder, new byte[size.prefix - size.finder]);
    for (int slot = 0; slot < size.slots; slot++) {
      long entry = block.getLong(offset(slot));
      if (entry != Memory.NONE) {
        node.note(slot, Link.tag(entry));
      }
    }
    node.block.putInt(GENERATION, Blocks.generation(memory));
    return node;
  }

  /** The two children of a node that would collapse without either, or else none. */
  List<Child> lastPair() {
    List<Child> children = size == Size.N4 ? children() : List.of();
    return children.size() == 2 ? children : List.of();
  }

  /** Whether a current node can take a child without growing. */
  boolean hasRoomFor(int label) {
    return label == END || count() < size.slots;
  }

  /** Whether a current node still suits its size, and still branches, without a child. */
  boolean canSpare(int label) {
    int others = count() - (label == END ? 0 : 1);
    boolean keepsEnd = label != END && child(END) != Memory.NONE;
    return others >= size.fewest && others + (keepsEnd ? 1 : 0) >= 2;
  }

  /** Commits a new child to a current node that has room. */
  void add(Memory memory, Child child) {
    Node node = editable(memory);
    memory.persist(node.block, node.place(child), Long.BYTES);
    memory.fence();
  }

  /** Commits another subtree under a label that is in use. */
  void redirect(Memory memory, int label, long reference) {
    Blocks.commit(memory, editable(memory).block, find(label), entry(label, reference));
  }

  /** Commits the removal of a child from a current node. */
  void remove(Memory memory, int label) {
    int offset = find(label);
    Block target = editable(memory).block;
    if (label != END) {
      target.putShort(COUNT, count() - 1);
      if (size == Size.N48) {
        target.putByte(size.finder + label, 0);
      }
    }
    Blocks.commit(memory, target, offset, Memory.NONE);
  }

  void raise(Memory memory, int height) {
    editable(memory).block.putByte(HEIGHT, height);
  }

  boolean metadataAgrees() {
    List<Child> children = children();
    return (!current || count() == children.stream().filter(each -> each.label() != END).count())
        && children.stream().allMatch(each -> child(each.label()) == each.reference());
  }

  private int count() {
    return block.getShort(COUNT);
  }

  private Node editable(Memory memory) {
    return new Node(memory.edit(reference(), height()), size, true);
  }

  private int prefixOffset(int from) {
    if (!followsOn(from)) {
      throw Blocks.damage(reference(), "its prefix does not join its parent's");
    }
    return block.size() - (depth() - from);
  }

  /** The offset of a label's entry, or {@link #ABSENT}. Without metadata, it tries each slot. */
  int find(int label) {
    if (label == END) {
      return END_ENTRY;
    }
    if (size == Size.N256) {
      return offset(label);
    }
    if (size == Size.N48 && current) {
      int slot = block.getByte(size.finder + label) - 1;
      return slot < 0 ? ABSENT : offset(slot);
    }
    boolean hasBytes = size == Size.N16 && current;
    for (int slot = 0; slot < size.slots; slot++) {
      if (!hasBytes || block.getByte(size.finder + slot) == label) {
        long entry = block.getLong(offset(slot));
        if (entry != Memory.NONE && Link.tag(entry) == label) {
          return offset(slot);
        }
      }
    }
    return ABSENT;
  }

  /** Stores a child's entry and metadata, and returns the entry's offset. */
  private int place(Child child) {
    int offset = END_ENTRY;
    if (child.label() != END) {
      int slot = size == Size.N256 ? child.label() : 0;
      while (block.getLong(offset(slot)) != Memory.NONE) {
        slot++;
      }
      note(slot, child.label());
      offset = offset(slot);
    }
    block.putLong(offset, entry(child.label(), child.reference()));
    return offset;
  }

  private void note(int slot, int label) {
    block.putShort(COUNT, count() + 1);
    if (size == Size.N16) {
      block.putByte(size.finder + slot, label);
    } else if (size == Size.N48) {
      block.putByte(size.finder + label, slot + 1);
    }
  }

  private static long entry(int label, long reference) {
    return Link.of(reference, label == END ? 0 : label);
  }

  private static int offset(int slot) {
    return ENTRIES + slot * Long.BYTES;
  }
}
