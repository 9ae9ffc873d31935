package io.asymkv.index.crab;

import io.asymkv.index.logfree.Item;
import io.asymkv.index.logfree.Keys;
import io.asymkv.structure.Memory;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** What a copy of a leaf will hold. It is immutable, and may be too large for one leaf. */
final class LeafContents extends Slots {
  static final LeafContents EMPTY = new LeafContents(new byte[0], new long[0], new long[0]);

  private final long[] words;
  private final long[] items;

  private LeafContents(byte[] prefix, long[] words, long[] items) {
    super(prefix);
    this.words = words;
    this.items = items;
  }

  static LeafContents of(Leaf leaf) {
    long[] words = new long[leaf.count()];
    Arrays.setAll(words, leaf::word);
    return new LeafContents(leaf.prefix, words, leaf.items());
  }

  @Override
  int count() {
    return items.length;
  }

  @Override
  long word(int slot) {
    return words[slot];
  }

  @Override
  long item(int slot) {
    return items[slot];
  }

  LeafContents with(int slot, byte[] key, long item) {
    int shared = Keys.shared(prefix, key);
    LeafContents added =
        new LeafContents(
            Arrays.copyOf(key, shared), new long[] {wordOf(key, shared)}, new long[] {item});
    return slice(0, slot).then(added).then(slice(slot, count()));
  }

  LeafContents without(int slot) {
    return slice(0, slot).then(slice(slot + 1, count()));
  }

  LeafContents slice(int from, int to) {
    return new LeafContents(
        prefix, Arrays.copyOfRange(words, from, to), Arrays.copyOfRange(items, from, to));
  }

  /** These slots and then some higher ones, under the prefix that all of them share. */
  LeafContents then(LeafContents higher) {
    int shared = Keys.shared(prefix, higher.prefix);
    long[] joined = concat(wordsAfter(shared), higher.wordsAfter(shared));
    return new LeafContents(Arrays.copyOf(prefix, shared), joined, concat(items, higher.items));
  }

  /** The same slots under the longest prefix, if words tie. That takes reading every key. */
  LeafContents sharpened(Memory memory) {
    if (prefix.length == Leaf.MAX_PREFIX_BYTES || !hasTies()) {
      return this;
    }
    List<byte[]> keys = Arrays.stream(Item.read(memory, items)).map(Item::key).toList();
    int shared = Math.min(Keys.shared(keys.getFirst(), keys.getLast()), Leaf.MAX_PREFIX_BYTES);
    long[] suffixes = keys.stream().mapToLong(key -> wordOf(key, shared)).toArray();
    return new LeafContents(Arrays.copyOf(keys.getFirst(), shared), suffixes, items);
  }

  /** The shortest key that parts a slot from the one before it. */
  byte[] separator(Memory memory, int slot) {
    if (words[slot - 1] != words[slot]) {
      return Keys.separator(head(slot - 1), head(slot));
    }
    Item[] pair = Item.read(memory, items(new Span(slot - 1, slot + 1)));
    return Keys.separator(pair[0].key(), pair[1].key());
  }

  /** As much of a key as is known without its item. */
  private byte[] head(int slot) {
    return ByteBuffer.allocate(prefix.length + Long.BYTES).put(prefix).putLong(words[slot]).array();
  }

  private long[] wordsAfter(int prefixBytes) {
    if (prefixBytes == prefix.length) {
      return words;
    }
    long[] shifted = new long[words.length];
    Arrays.setAll(shifted, slot -> wordOf(head(slot), prefixBytes));
    return shifted;
  }

  private static long[] concat(long[] first, long[] second) {
    long[] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }
}
