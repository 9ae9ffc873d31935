package io.asymkv.format;

import java.util.Arrays;

/**
 * Where in the op log each of the most recently written hashes was last written.
 *
 * <p>It keeps two generations and forgets the older when the newer fills. About anything earlier it
 * must assume the worst. Its owner guards it.
 */
public final class ConflictWindow {
  private static final int GENERATION_HASHES = 1 << 17;

  private LongMap newer = new LongMap();
  private LongMap older = new LongMap();
  private long newerSince;
  private long floor;
  private long latest;

  /** Notes a write by the record that ends at {@code end}. */
  public void add(long hash, long end) {
    if (newer.size() == GENERATION_HASHES) {
      floor = newerSince;
      newerSince = end;
      LongMap forgotten = older;
      older = newer;
      newer = forgotten.cleared();
    }
    newer.put(hash, end);
    latest = end;
  }

  /** Notes that anything at all may have been written before {@code end}. */
  public void addEverything(long end) {
    if (newer.size() > 0) {
      newer = new LongMap();
      older = new LongMap();
    }
    newerSince = end;
    floor = end;
    latest = end;
  }

  /** Whether a record at or after {@code position} may have written one of the first hashes. */
  public boolean anyWrittenSince(long[] hashes, int count, long position) {
    for (int i = 0; i < count && position < latest; i++) {
      if (position < floor || newer.get(hashes[i]) > position || older.get(hashes[i]) > position) {
        return true;
      }
    }
    return false;
  }

  /** A map from hashes to positive numbers. The JDK's would box, and a library's adds megabytes. */
  private static final class LongMap {
    private long[] pairs = new long[32];
    private int size;

    int size() {
      return size;
    }

    /** Empties it, and keeps its room. */
    LongMap cleared() {
      Arrays.fill(pairs, 0);
      size = 0;
      return this;
    }

    long get(long hash) {
      return pairs[find(hash) + 1];
    }

    void put(long hash, long value) {
      int at = find(hash);
      size += pairs[at + 1] == 0 ? 1 : 0;
      pairs[at] = hash;
      pairs[at + 1] = value;
      if (size * 4 > pairs.length) {
        long[] old = pairs;
        pairs = new long[old.length * 2];
        size = 0;
        for (int i = 0; i < old.length; i += 2) {
          if (old[i + 1] != 0) {
            put(old[i], old[i + 1]);
          }
        }
      }
    }

    private int find(long hash) {
      int mask = pairs.length - 2;
      int at = (int) ((hash * 0x9e3779b97f4a7c15L) >>> 32) & mask;
      while (pairs[at + 1] != 0 && pairs[at] != hash) {
        at = (at + 2) & mask;
      }
      return at;
    }
  }
}
