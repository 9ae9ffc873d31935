package io.asymkv.frontend.sdk;

import io.asymkv.Entry;
import io.asymkv.frontend.read.ScanPage;
import io.asymkv.frontend.read.ScanRange;
import java.util.Collections;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** One partition's share of a scan. Pages start small and grow, as most scans are left early. */
final class Pages implements Iterator<Entry> {
  static final int MAX_ENTRIES = 2048;
  private static final int FIRST_ENTRIES = 128;

  private final BiFunction<ScanRange, Integer, ScanPage> reader;
  private @Nullable ScanRange rest;
  private long wanted;
  private int size = FIRST_ENTRIES;
  private Iterator<Entry> page = Collections.emptyIterator();

  Pages(ScanRange bounds, long wanted, BiFunction<ScanRange, Integer, ScanPage> reader) {
    this.rest = bounds;
    this.wanted = wanted;
    this.reader = reader;
  }

  @Override
  public boolean hasNext() {
    for (boolean lastWasEmpty = false;
        !page.hasNext() && rest != null && wanted > 0;
        lastWasEmpty = true) {
      // After a page of deleted or expired keys, more of them are likely.
      ScanPage next = reader.apply(rest, lastWasEmpty ? size : (int) Math.min(size, wanted));
      page = next.entries().iterator();
      rest = next.rest();
      wanted -= next.count();
      size = Math.min(4 * size, MAX_ENTRIES);
    }
    return page.hasNext();
  }

  @Override
  public Entry next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return page.next();
  }
}
