package io.asymkv.cluster;

import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that a cluster asks of ZooKeeper: versioned reads, and atomic conditional writes.
 *
 * <p>A read may be stale, so nothing is decided by a read alone. A write that throws may still take
 * effect, even later, unless another write to one of its records gets there first. All methods are
 * thread-safe, and give up within a few leases.
 */
public interface MetadataStore extends AutoCloseable {
  /** The version of a record that does not exist. */
  int ABSENT = -1;

  /** A value, and how often its record had been written before. */
  record Versioned<T>(T value, int version) {}

  /** A new value for a record that still has a version, which may be {@link #ABSENT}. */
  record Write(String path, int version, byte[] value) {}

  /**
   * Returns a record, or null if there is none.
   *
   * @param onChange runs when the record may have changed, and must not block. Pass the same object
   *     each time. It only saves time: a change can go unreported.
   */
  @Nullable Versioned<byte[]> read(String path, @Nullable Runnable onChange) throws IOException;

  /** The sorted names of the records under a path. */
  List<String> list(String path) throws IOException;

  /** Makes all writes, or none if any version is wrong, and says which. */
  boolean write(List<Write> writes) throws IOException;

  /** The session timeout that ZooKeeper has granted, which is the length of a primary's lease. */
  long leaseNanos() throws IOException;

  /** The wall clock of ZooKeeper's leader, at some instant during the call. It costs a write. */
  long wallMillis() throws IOException;

  @Override
  void close();
}
