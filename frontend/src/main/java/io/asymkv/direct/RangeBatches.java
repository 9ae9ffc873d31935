package io.asymkv.direct;

import io.asymkv.KeyRange;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;

/** Walks a range in batches, and holds no lock between them. It is for one thread. */
final class RangeBatches implements Iterator<Map.Entry<byte[], byte[]>> {
  private final DirectPool pool;
  private KeyRange rest;
  private Iterator<Map.Entry<byte[], byte[]>> batch = Collections.emptyIterator();

  RangeBatches(DirectPool pool, KeyRange range) {
    this.pool = pool;
    this.rest = range;
  }

  @Override
  public boolean hasNext() {
    if (!batch.hasNext() && rest.limit() > 0) {
      List<Map.Entry<byte[], byte[]>> entries = pool.firstEntries(rest);
      rest = entries.isEmpty() ? rest.limit(0) : beyond(entries);
      batch = entries.iterator();
    }
    return batch.hasNext();
  }

  @Override
  public Map.Entry<byte[], byte[]> next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return batch.next();
  }

  private KeyRange beyond(List<Map.Entry<byte[], byte[]>> entries) {
    byte[] last = entries.getLast().getKey();
    return rest.intersect(rest.isReversed() ? KeyRange.lessThan(last) : KeyRange.greaterThan(last))
        .limit(rest.limit() - entries.size());
  }
}
