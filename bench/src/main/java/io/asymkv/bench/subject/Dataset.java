package io.asymkv.bench.subject;

import java.util.stream.IntStream;

/** What a store is loaded with, in the order of loading. */
public interface Dataset {
  int size();

  byte[] key(int index);

  byte[] value(int index);

  /** A cache with room for all of the data, in any store's format. */
  default long ampleCacheBytes() {
    return Math.max(16 << 20, 4 * rawBytes());
  }

  /** A cache of a tenth of the raw data. */
  default long smallCacheBytes() {
    return rawBytes() / 10;
  }

  /** The keys and values alone, going by an even sample of them. */
  default long rawBytes() {
    int step = Math.max(1, size() / 1000);
    IntStream sampled = IntStream.iterate(0, i -> i < size(), i -> i + step);
    double each = sampled.map(i -> key(i).length + value(i).length).average().orElse(0);
    return Math.round(each * size());
  }
}
