package io.asymkv.index.crab;

import io.asymkv.index.logfree.Item;
import io.asymkv.index.logfree.Keys;
import io.asymkv.structure.Memory;
import java.util.Arrays;

/**
 * Sorted pairs of an 8-byte word and a pointer to an item, in a leaf or in the contents of a new
 * one.
 *
 * <p>All the keys begin with one prefix. A word is the next 8 bytes of a key, padded with zeros.
 * Only where words tie does a search read items.
 */
abstract sealed class Slots permits Leaf, LeafContents {
  private static final int TIES_PER_READ = 8;

  /** The slots from {@code from} up to {@code to}. */
  record Span(int from, int to) {}

  final byte[] prefix;

  Slots(byte[] prefix) {
    this.prefix = prefix;
  }

  abstract int count();

  abstract long word(int slot);

  abstract long item(int slot);

  static long wordOf(byte[] key, int prefixBytes) {
    long word = 0;
    for (int i = prefixBytes; i < prefixBytes + Long.BYTES; i++) {
      word = (word << Byte.SIZE) | (i < key.length ? key[i] & 0xff : 0);
    }
    return word;
  }

  final boolean sharesPrefix(byte[] key) {
    return Keys.shared(prefix, key) == prefix.length;
  }

  /** The slot of a key. If it is absent, the complement of the slot that it would take. */
  final int find(Memory memory, byte[] key) {
    return find(memory, key, 0);
  }

  /** Like {@link #find(Memory, byte[])}, for a key that is above all before {@code first}. */
  final int find(Memory memory, byte[] key, int first) {
    Span ties = ties(key, first);
    int low = ties.from();
    int high = ties.to();
    while (high - low > TIES_PER_READ) {
      int middle = (low + high) >>> 1;
      if (Item.read(memory, item(middle)).compareKey(key) > 0) {
        high = middle;
      } else {
        low = middle;
      }
    }
    for (Item item : Item.read(memory, items(new Span(low, high)))) {
      int order = item.compareKey(key);
      if (order >= 0) {
        return order == 0 ? low : ~low;
      }
      low++;
    }
    return ~low;
  }

  /** The slots from {@code first} on that their words cannot tell from a key. */
  final Span ties(byte[] key, int first) {
    if (!sharesPrefix(key)) {
      int edge = Arrays.compareUnsigned(key, prefix) < 0 ? 0 : count();
      return new Span(edge, edge);
    }
    long word = wordOf(key, prefix.length);
    int low = first;
    int high = count();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (Long.compareUnsigned(word(middle), word) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    while (high < count() && word(high) == word) {
      high++;
    }
    return new Span(low, high);
  }

  final boolean hasTies() {
    for (int slot = 1; slot < count(); slot++) {
      if (word(slot - 1) == word(slot)) {
        return true;
      }
    }
    return false;
  }

  final long[] items(Span span) {
    long[] items = new long[span.to() - span.from()];
    Arrays.setAll(items, i -> item(span.from() + i));
    return items;
  }

  final long[] items() {
    return items(new Span(0, count()));
  }
}
