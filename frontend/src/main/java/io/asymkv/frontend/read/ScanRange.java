package io.asymkv.frontend.read;

import io.asymkv.frontend.table.StoredTable;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/**
 * What is left of a scan, in the order of its table's index.
 *
 * @param start null for no lower bound
 * @param afterStart whether {@code start} itself is left out
 * @param end null for no upper bound; it is always left out
 */
public record ScanRange(
    byte @Nullable [] start, boolean afterStart, byte @Nullable [] end, boolean reversed) {

  public static final ScanRange ALL = new ScanRange(null, false, null, false);

  /** What is left once the scan has passed a key. */
  public ScanRange past(byte[] key) {
    return reversed
        ? new ScanRange(start, afterStart, key, true)
        : new ScanRange(key, true, end, false);
  }

  public boolean contains(byte[] key, Index index) {
    return (start == null || index.compare(key, start) >= (afterStart ? 1 : 0))
        && (end == null || index.compare(key, end) < 0);
  }

  /** The order in which the scan meets keys. */
  public Comparator<byte[]> order(Index index) {
    Comparator<byte[]> forward = index::compare;
    return reversed ? forward.reversed() : forward;
  }

  /** The values of a sorted map that lie in this range, in the scan's direction. */
  public <V> Collection<V> of(NavigableMap<byte[], V> sorted, Index index) {
    if (isEmpty(index)) {
      return List.of();
    }
    NavigableMap<byte[], V> part = start == null ? sorted : sorted.tailMap(start, !afterStart);
    part = end == null ? part : part.headMap(end, false);
    return (reversed ? part.descendingMap() : part).values();
  }

  /** Visits the entries of a stored table that lie in this range. */
  public void scan(Memory memory, StoredTable table, int expected, Index.Visitor visitor) {
    Index index = table.index();
    if (!isEmpty(index)) {
      index.scan(memory, table.anchor(), start, end, reversed, expected, within(visitor));
    }
  }

  /** The same, in one version of a multi-version index. */
  void scanAt(Memory memory, Index index, long version, int expected, Index.Visitor visitor) {
    if (!isEmpty(index)) {
      index.scanAt(memory, version, start, end, reversed, expected, within(visitor));
    }
  }

  private Index.Visitor within(Index.Visitor visitor) {
    return afterStart
        ? (key, cell) -> Arrays.equals(key, start) || visitor.visit(key, cell)
        : visitor;
  }

  private boolean isEmpty(Index index) {
    return start != null && end != null && index.compare(start, end) >= 0;
  }
}
