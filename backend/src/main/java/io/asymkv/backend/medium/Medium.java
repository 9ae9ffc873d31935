package io.asymkv.backend.medium;

/**
 * A run of bytes that can be made durable.
 *
 * <p>A store may reach the device at any time after it is made, in any order, and in pieces as
 * small as 8 aligned bytes. Only {@link #persist} promises that it has.
 *
 * <p>One thread at a time stores. Others may load, persist and grow meanwhile. Faults are thrown as
 * {@link UncheckedIOException}.
 */
public interface Medium extends AutoCloseable {
  /** A log's medium may zero the rest of the page in which a store ends. */
  int PAGE_BYTES = 4096;

  /** Where it is, for messages. */
  String name();

  default MediumKind kind() {
    return MediumKind.DISK;
  }

  long size();

  /**
   * Grows to a multiple of the page size, durably and with real blocks behind every new byte. After
   * a fault the old bytes are unharmed, and the size is the old one.
   */
  void grow(long newSize);

  /** Copies bytes out. From a log's medium, only what has been persisted is sure to show. */
  void load(long offset, byte[] target, int targetOffset, int length);

  /**
   * The same, for a long range that may not be in memory. A page fault in a mapping holds up the
   * JVM's next safepoint, and with it every thread, also the one that renews the lease.
   */
  default void scan(long offset, byte[] target) {
    load(offset, target, 0, target.length);
  }

  void store(long offset, byte[] source, int sourceOffset, int length);

  /** Returns once all stores to a range are durable. After a fault, nothing is known about them. */
  void persist(long offset, long length);

  /**
   * Persists all of it, in the background of other work on the same device.
   *
   * @param between runs after each portion, if the medium makes any
   */
  default void persistAll(Runnable between) {
    persist(0, size());
  }

  @Override
  void close();
}
