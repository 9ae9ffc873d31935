package io.asymkv.structure;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A kind of table: a map from keys to cells, kept in {@link Memory}.
 *
 * <p>A cell is up to {@link #MAX_CELL_BYTES} that the index does not interpret. It holds an entry's
 * version and deadline, and its value or the way to it. Keys have up to 16 KiB.
 *
 * <p>One instance serves all tables and threads, so it keeps no state. All there is to know about a
 * table hangs from its anchor, a block that never moves. Kinds are found by {@link
 * java.util.ServiceLoader}.
 */
public interface Index {
  /** The largest cell. */
  int MAX_CELL_BYTES = 512;

  /**
   * One change of a fold.
   *
   * @param cell null to remove the key
   */
  record Update(byte[] key, byte @Nullable [] cell) {}

  /** Receives the entries of a scan. It owns the arrays. */
  interface Visitor {
    /** Takes one entry, and says whether the scan should go on. */
    boolean visit(byte[] key, byte[] cell);
  }

  /** Receives what {@link #check} finds. */
  interface Inspector {
    /** Takes a block that the index owns. Each is reported once, the anchor too. */
    void block(long reference);

    /** Takes an entry. */
    void entry(byte[] key, byte[] cell);

    /** Takes a broken invariant. */
    void problem(long reference, String what);
  }

  /** The name that users choose this kind by. It is stored, so it never changes. */
  String kind();

  /** Whether {@link #compare} is the order of unsigned bytes. If not, ranges are refused. */
  default boolean isOrdered() {
    return true;
  }

  /** The fixed, total order in which this kind scans and takes updates. */
  default int compare(byte[] left, byte[] right) {
    return Arrays.compareUnsigned(left, right);
  }

  /**
   * The most that one update can add to the allocated bytes. The back-end sets that much aside
   * before it acknowledges the write. A few MiB of slack cover events that cannot strike for many
   * updates at once, such as a root that splits.
   *
   * @param cellBytes -1 for a removal
   */
  int worstCaseBytes(int keyBytes, int cellBytes);

  /** Creates an empty index, and returns its anchor. */
  long create(Memory memory);

  /** Returns a key's cell, or null. */
  byte @Nullable [] get(Memory memory, long anchor, byte[] key);

  /** Returns each key's cell, or null in its place. The keys are sorted and distinct. */
  default byte[] @Nullable [] getAll(Memory memory, long anchor, List<byte[]> keys) {
    byte[] @Nullable [] cells = new byte[keys.size()][];
    for (int i = 0; i < cells.length; i++) {
      cells[i] = get(memory, anchor, keys.get(i));
    }
    return cells;
  }

  /**
   * Applies updates whose keys are sorted and distinct, with as few round trips as it can.
   *
   * @param displaced is given each cell that was replaced or removed
   */
  void apply(Memory memory, long anchor, List<Update> updates, Consumer<byte[]> displaced);

  /**
   * Visits the keys from {@code start} up to, but without, {@code end}, until the visitor stops it.
   *
   * @param start null for no lower bound
   * @param end null for no upper bound
   * @param expected about how many entries the visitor will take, as a guide for reading ahead
   */
  void scan(
      Memory memory,
      long anchor,
      byte @Nullable [] start,
      byte @Nullable [] end,
      boolean reversed,
      int expected,
      Visitor visitor);

  /**
   * Whether {@link #apply} changes no block that it finds but the anchor, so that an old {@link
   * #version} stays readable for as long as the memory puts off freeing its blocks.
   */
  default boolean isMultiVersion() {
    return false;
  }

  /** Names the present contents of a {@link #isMultiVersion} index. The token may be any number. */
  default long version(Memory memory, long anchor) {
    throw new UnsupportedOperationException(kind() + " keeps no versions");
  }

  /** Like {@link #get}, in a {@link #version}. It does not read the anchor. */
  default byte @Nullable [] getAt(Memory memory, long version, byte[] key) {
    throw new UnsupportedOperationException(kind() + " keeps no versions");
  }

  /** Like {@link #scan}, in a {@link #version}. It does not read the anchor. */
  default void scanAt(
      Memory memory,
      long version,
      byte @Nullable [] start,
      byte @Nullable [] end,
      boolean reversed,
      int expected,
      Visitor visitor) {
    throw new UnsupportedOperationException(kind() + " keeps no versions");
  }

  /** Frees what is left of an index whose keys have all been removed, the anchor too. */
  void destroy(Memory memory, long anchor);

  /** Walks the whole index, in bounded memory, and verifies its invariants. */
  void check(Memory memory, long anchor, Inspector inspector);
}
