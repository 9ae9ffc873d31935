package io.asymkv.index.nvb;

import io.asymkv.index.Vectors;
import io.asymkv.index.logfree.Blocks;
import io.asymkv.index.logfree.PackedKey;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A node as readers see it: a binary search tree of {@link Entry entries}, in the order of arrival.
 *
 * <pre>
 * | sibling's id: 8 | generation: 4 | end: 2 | live bytes: 2 | root entry: 2 | level: 2 |
 * | high key, if there is a sibling | entries, from a multiple of 32 | free |
 * </pre>
 *
 * <p>Keys from the high key on belong to the sibling. An entry counts once a link reaches it. The
 * end and the live bytes are never flushed, and count only if their generation is the memory's.
 *
 * <p>In a node of an older generation, a removal that was cut off may have left one entry there
 * twice, side by side in the order. Readers skip the twin, and the first writer drops it.
 */
record Node(Memory memory, long id, Block block) {
  static final int BYTES = Memory.PAGE_BLOCK_BYTES;
  static final int NIL = 0;

  private static final int SIBLING = 0;

  static final int GENERATION = SIBLING + Long.BYTES;
  static final int END = GENERATION + Integer.BYTES;
  static final int LIVE = END + Short.BYTES;
  static final int ROOT = LIVE + Short.BYTES;

  private static final int LEVEL = ROOT + Short.BYTES;
  private static final int HIGH_KEY = LEVEL + Short.BYTES;
  private static final int ALIGNMENT = 32;
  private static final int MAX_ENTRIES = BYTES / Long.BYTES;

  /** The bytes of entries that fit beside any high key. */
  static final int CAPACITY_BYTES = BYTES - firstEntry(PackedKey.MAX_BYTES);

  /** Where a node ends: the sibling to its right, and that one's lowest key. */
  record Edge(PackedKey highKey, long sibling) {}

  /** Does a {@link #write} to a new block, and returns its reference. */
  static long create(Memory memory, int level, List<Entry> sorted, @Nullable Edge edge) {
    Block block = memory.allocate(BYTES, level);
    write(memory, block, level, sorted, edge);
    return block.reference();
  }

  /** Lays entries out as a balanced tree, which is durable after the next fence. */
  static void write(
      Memory memory, Block block, int level, List<Entry> sorted, @Nullable Edge edge) {
    int[] offsets = new int[sorted.size() + 1];
    offsets[0] = firstEntry(edge == null ? 0 : edge.highKey().bytes());
    for (int i = 0; i < sorted.size(); i++) {
      offsets[i + 1] = offsets[i] + sorted.get(i).bytes();
    }
    int end = offsets[sorted.size()];
    block.putLong(SIBLING, edge == null ? Ids.NONE : edge.sibling());
    block.putInt(GENERATION, Blocks.generation(memory));
    block.putShort(END, end);
    block.putShort(LIVE, end - offsets[0]);
    block.putShort(ROOT, writeSubtree(block, sorted, offsets, 0, sorted.size()));
    block.putShort(LEVEL, level);
    if (edge != null) {
      edge.highKey().write(block, HIGH_KEY);
    }
    memory.persist(block, 0, end);
  }

  /** The level is 0 for a leaf, and also the node's heat. */
  int level() {
    return block.getShort(LEVEL);
  }

  long sibling() {
    return block.getLong(SIBLING);
  }

  /** Null for the last node of a level. */
  @Nullable Edge edge() {
    return sibling() == Ids.NONE ? null : new Edge(PackedKey.at(block, HIGH_KEY), sibling());
  }

  boolean endsBefore(byte[] key) {
    return sibling() != Ids.NONE && PackedKey.compare(memory, block, HIGH_KEY, key, level()) <= 0;
  }

  /** The edge to a sibling that the parent does not know, given where it has this node end. */
  @Nullable Edge edgeBefore(@Nullable PackedKey limit) {
    Edge edge = edge();
    return edge == null || (limit != null && edge.highKey().isCopyOf(limit)) ? null : edge;
  }

  /** The key at which the child at a position must end, or null if there is none. */
  @Nullable PackedKey limitOf(int[] offsets, int position) {
    if (position + 1 < offsets.length) {
      return key(offsets[position + 1]);
    }
    return sibling() == Ids.NONE ? null : PackedKey.at(block, HIGH_KEY);
  }

  boolean isCurrent() {
    return block.getInt(GENERATION) == Blocks.generation(memory);
  }

  int end() {
    return block.getShort(END);
  }

  int liveBytes() {
    return block.getShort(LIVE);
  }

  /** Where the entries begin. */
  int start() {
    return firstEntry(sibling() == Ids.NONE ? 0 : PackedKey.bytesAt(block, HIGH_KEY));
  }

  /** The entry that a link leads to, or {@link #NIL}. */
  int follow(int link) {
    return block.getShort(link);
  }

  /** The link that leads to a key's entry, or that would. */
  int linkTo(byte[] key) {
    int link = ROOT;
    for (int steps = 0; follow(link) != NIL; steps++) {
      requireAcyclic(steps);
      int order = compare(follow(link), key);
      if (order == 0) {
        break;
      }
      link = follow(link) + (order > 0 ? Entry.LEFT : Entry.RIGHT);
    }
    return link;
  }

  /** The id of the child that a key belongs to. */
  long childFor(byte[] key) {
    int floor = NIL;
    for (int steps = 0, entry = follow(ROOT); entry != NIL; steps++) {
      requireAcyclic(steps);
      boolean above = compare(entry, key) > 0;
      floor = above ? floor : entry;
      entry = follow(entry + (above ? Entry.LEFT : Entry.RIGHT));
    }
    if (floor == NIL) {
      throw Blocks.damage(block.reference(), "the node has no child for a key in its range");
    }
    return child(floor);
  }

  long child(int entry) {
    return block.getLong(Entry.cellOffset(block, entry));
  }

  PackedKey key(int entry) {
    return PackedKey.at(block, entry + Entry.KEY);
  }

  int compare(int entry, byte[] key) {
    return PackedKey.compare(memory, block, entry + Entry.KEY, key, level());
  }

  /** The offsets of the entries, in the order of their keys. */
  int[] offsets() {
    int[] all = offsetsWithTwin();
    if (isCurrent()) {
      return all;
    }
    int count = 0;
    for (int offset : all) {
      if (count == 0 || !key(offset).isCopyOf(key(all[count - 1]))) {
        all[count++] = offset;
      }
    }
    return Arrays.copyOf(all, count);
  }

  int[] offsetsWithTwin() {
    // Entries that are done fill the array from the front, and those that wait from the back.
    int[] offsets = new int[MAX_ENTRIES];
    int done = 0;
    int waiting = MAX_ENTRIES;
    for (int entry = follow(ROOT); entry != NIL || waiting < MAX_ENTRIES; ) {
      if (entry != NIL) {
        requireAcyclic(done + MAX_ENTRIES - waiting);
        offsets[--waiting] = entry;
        entry = follow(entry + Entry.LEFT);
      } else {
        offsets[done] = offsets[waiting++];
        entry = follow(offsets[done++] + Entry.RIGHT);
      }
    }
    return Arrays.copyOf(offsets, done);
  }

  /** The entries in the order of their keys, in a new list. */
  List<Entry> entries() {
    List<Entry> entries = new ArrayList<>();
    for (int offset : offsets()) {
      entries.add(Entry.at(block, offset));
    }
    return entries;
  }

  /** How many of some sorted entries are below a key. */
  int rank(int[] offsets, byte[] key) {
    return Vectors.firstWhere(0, offsets.length, i -> compare(offsets[i], key) >= 0);
  }

  /** Among an inner node's sorted entries, the last that is not above a key, or else the first. */
  int positionFor(int[] offsets, byte[] key) {
    int rank = rank(offsets, key);
    return rank < offsets.length && compare(offsets[rank], key) == 0 ? rank : Math.max(rank - 1, 0);
  }

  /** Reads the tails of the long keys among some entries, in one round trip. */
  void prefetchTails(int[] offsets, int from, int to) {
    long[] tails =
        IntStream.range(from, to)
            .mapToLong(i -> PackedKey.tailAt(block, offsets[i] + Entry.KEY))
            .filter(tail -> tail != Memory.NONE)
            .toArray();
    Blocks.readEach(memory, tails, level());
  }

  private void requireAcyclic(int entriesSeen) {
    if (entriesSeen >= MAX_ENTRIES) {
      throw Blocks.damage(block.reference(), "the node's entries link in a circle");
    }
  }

  private static int writeSubtree(
      Block block, List<Entry> sorted, int[] offsets, int from, int to) {
    if (from == to) {
      return NIL;
    }
    int middle = (from + to) >>> 1;
    int left = writeSubtree(block, sorted, offsets, from, middle);
    int right = writeSubtree(block, sorted, offsets, middle + 1, to);
    sorted.get(middle).write(block, offsets[middle], left, right);
    return offsets[middle];
  }

  private static int firstEntry(int highKeyBytes) {
    return (HIGH_KEY + highKeyBytes + ALIGNMENT - 1) & -ALIGNMENT;
  }
}
