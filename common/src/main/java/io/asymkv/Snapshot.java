package io.asymkv;

import org.jspecify.annotations.Nullable;

/**
 * A table as it was at one instant in each partition, with every write that had returned before
 * {@link Table#snapshot} was called. Its entries do not expire, and outlast the table's drop.
 *
 * <p>Its reads never start over, and never hold up a writer. The store keeps the space that it
 * needs until it is closed. If the store cannot, reads throw {@link SnapshotLostException}. It is
 * thread-safe.
 */
public interface Snapshot extends AutoCloseable {
  /** Returns a key's value, or null if it is absent. */
  byte @Nullable [] get(byte[] key);

  /** Returns a key's value with its version and deadline, or null if it is absent. */
  @Nullable Entry getEntry(byte[] key);

  /** Walks a range. */
  Cursor scan(KeyRange range);

  @Override
  void close();
}
