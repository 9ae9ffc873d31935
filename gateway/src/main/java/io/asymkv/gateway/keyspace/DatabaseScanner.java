package io.asymkv.gateway.keyspace;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.gateway.keyspace.Databases.Tables;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One database as a whole: its strings and hashes together, in the order of their keys. Outside a
 * transaction it spans all partitions, and is no snapshot.
 */
public final class DatabaseScanner {
  private static final int CLEARED_AT_ONCE = 512;
  private static final int MAX_RANDOM_STEPS = 32;
  private static final int FEW_KEYS = 64;

  private final Access access;
  private final int database;
  private final Tables tables;

  DatabaseScanner(Access access, int database) {
    this.access = access;
    this.database = database;
    this.tables = access.databases.tables(database);
  }

  /** Shows items to a visitor, and returns the one at which it has had enough. */
  public @Nullable Item walk(KeyRange range, Predicate<Item> visitor) {
    try (Cursor stringCursor = access.scan(tables.strings(), range);
        Cursor headerCursor = access.scan(tables.hashes(), range)) {
      Iterator<Entry> strings = stringCursor.iterator();
      Iterator<Entry> headers = headerCursor.iterator();
      Item string = next(strings, false);
      Item header = next(headers, true);
      while (true) {
        int order = compare(string, header, range.isReversed());
        Item first = order <= 0 ? string : header;
        if (first == null || !visitor.test(first)) {
          return first;
        }
        string = order <= 0 ? next(strings, false) : string;
        header = order >= 0 ? next(headers, true) : header;
      }
    }
  }

  private static @Nullable Item next(Iterator<Entry> entries, boolean hash) {
    return entries.hasNext() ? new Item(entries.next(), hash) : null;
  }

  private static int compare(@Nullable Item one, @Nullable Item other, boolean reversed) {
    if (one == null || other == null) {
      return one == null ? 1 : -1;
    }
    int order = Arrays.compareUnsigned(one.key(), other.key());
    return reversed ? -order : order;
  }

  public long size() {
    if (access.count(tables.hashes()) == 0) {
      return access.count(tables.strings());
    }
    long[] size = {0};
    walk(KeyRange.all(), _ -> ++size[0] > 0);
    return size[0];
  }

  /** All wanted keys of a range. */
  public List<byte[]> keys(KeyRange range, Predicate<Item> wanted) {
    List<byte[]> keys = new ArrayList<>();
    collect(range, Long.MAX_VALUE, wanted, keys);
    return keys;
  }

  /** Looks at {@code count} keys of a range from a cursor on, and keeps the wanted ones. */
  public Page<byte[]> scan(KeyRange range, long cursor, long count, Predicate<Item> wanted) {
    Cursors cursors = access.databases.cursors();
    KeyRange rest = range;
    if (cursor != 0) {
      byte[] place = access.atomically(inside -> cursors.load(inside.keys(database), 0, cursor));
      rest = range.intersect(KeyRange.atLeast(place));
    }
    List<byte[]> keys = new ArrayList<>();
    Item next = collect(rest, count, wanted, keys);
    if (next == null) {
      return new Page<>(keys, 0);
    }
    return new Page<>(
        keys, access.atomically(inside -> cursors.save(inside.keys(database), 0, next.key())));
  }

  /** Looks at some items, and returns the one after them. */
  private @Nullable Item collect(
      KeyRange range, long count, Predicate<Item> wanted, List<byte[]> keys) {
    long[] seen = {0};
    return walk(
        range.limit(Math.max(count, count + 1)),
        item -> {
          if (seen[0] < count && wanted.test(item)) {
            access.charge(item.key().length);
            keys.add(item.key());
          }
          return seen[0]++ < count;
        });
  }

  /** Goes down the keys as if they were a trie, by random branches, until few are left. */
  public byte @Nullable [] randomKey() {
    Random random = ThreadLocalRandom.current();
    List<byte[]> few = new ArrayList<>();
    KeyRange range = KeyRange.all();
    for (int step = 0; range != null && step < MAX_RANDOM_STEPS; step++) {
      List<byte[]> first = new ArrayList<>();
      Item next = collect(range, FEW_KEYS, _ -> true, first);
      few = first.isEmpty() ? few : first;
      range = next == null ? null : randomBranch(range, first.getFirst(), random);
    }
    return few.isEmpty() ? null : few.get(random.nextInt(few.size()));
  }

  /** The keys of a range that go on with one byte from where its first and last keys differ. */
  private @Nullable KeyRange randomBranch(KeyRange range, byte[] first, Random random) {
    byte[] last = firstKey(range.reversed());
    if (last == null || Arrays.compareUnsigned(first, last) >= 0) {
      return null;
    }
    int fork = Arrays.mismatch(first, last);
    int branch =
        random.nextInt(fork < first.length ? first[fork] & 0xff : -1, (last[fork] & 0xff) + 1);
    byte[] from = Arrays.copyOf(last, fork + 1);
    from[fork] = (byte) branch;
    byte[] found = branch < 0 ? null : firstKey(range.intersect(KeyRange.atLeast(from)));
    return found == null ? null : KeyRange.prefix(Arrays.copyOf(found, fork + 1));
  }

  private byte @Nullable [] firstKey(KeyRange range) {
    Item first = walk(range.limit(1), _ -> false);
    return first == null ? null : first.key();
  }

  /** Deletes every key that is there throughout, some hundreds to a transaction. */
  public void clear() {
    for (KeyRange rest = KeyRange.all(); rest != null; ) {
      List<byte[]> keys = new ArrayList<>();
      KeyRange batch = rest.limit(CLEARED_AT_ONCE + 1);
      Item next = walk(batch, item -> keys.size() < CLEARED_AT_ONCE && keys.add(item.key()));
      keys.stream()
          .collect(Collectors.groupingBy(access.databases.store()::partitionOf))
          .values()
          .forEach(this::delete);
      rest = next == null ? null : KeyRange.atLeast(next.key());
    }
  }

  private void delete(List<byte[]> keys) {
    access.atomically(
        inside -> {
          keys.forEach(inside.keys(database)::delete);
          return true;
        });
  }
}
