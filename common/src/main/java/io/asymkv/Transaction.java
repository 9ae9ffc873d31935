package io.asymkv;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The reads and writes of one run of a {@link Store#transact} body. Reads see one consistent state
 * and the body's own writes. It belongs to the body's thread, and ends with the body.
 */
public interface Transaction {
  /** Returns a key's value, or null if it is absent. */
  byte @Nullable [] get(Table table, byte[] key);

  /** Returns a key's entry, or null. One that this transaction wrote has version 0. */
  @Nullable Entry getEntry(Table table, byte[] key);

  /** Walks a range. Any other write to the table then counts as a conflict. */
  Cursor scan(Table table, KeyRange range);

  /** Sets a key's value, which does not expire. */
  void put(Table table, byte[] key, byte[] value);

  /** Sets a key's value, which expires this long after the commit. */
  void put(Table table, byte[] key, byte[] value, Duration timeToLive);

  /** Sets a key's value, which expires at an instant on the store's clock. */
  void put(Table table, byte[] key, byte[] value, Instant expiresAt);

  /** Removes a key, if it is there. */
  void delete(Table table, byte[] key);

  /** Adds an item to a queue or a stack. */
  void push(ItemList list, byte[] item);

  /**
   * Removes and returns the next item, or returns null. Another's pop then counts as a conflict.
   * Another's push does so only on a stack, or on a queue that had no item left.
   */
  byte @Nullable [] pop(ItemList list);

  /** Returns what {@link #pop} would, and leaves it there. */
  byte @Nullable [] peek(ItemList list);

  /** The number of items. Any other push or pop then counts as a conflict. */
  long size(ItemList list);

  /** About what the store's clock shows. It does not depend on this machine's wall clock. */
  Instant now();
}
