package io.asymkv;

import io.asymkv.format.Limits;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A named map from keys to values. Keys sort as unsigned bytes, and both may be empty.
 *
 * <p>Arrays are copied on the way in and on the way out. Writes that one thread starts apply in
 * that order, and its later reads see them.
 */
public interface Table {
  /** The most bytes in a key: 16 KiB. */
  int MAX_KEY_BYTES = Limits.KEY_BYTES;

  /** The most bytes in a value: 16 MiB. */
  int MAX_VALUE_BYTES = Limits.VALUE_BYTES;

  /** The table's name. */
  String name();

  /** The kind of its index, such as {@code btree}. */
  String kind();

  /** Returns a key's value, or null if it is absent. */
  byte @Nullable [] get(byte[] key);

  /** Starts {@link #get}. */
  CompletableFuture<byte @Nullable []> getAsync(byte[] key);

  /** Returns a key's value with its version and deadline, or null if it is absent. */
  @Nullable Entry getEntry(byte[] key);

  /** Returns each key's value, or null in its place. A partition's keys are read at one instant. */
  List<byte @Nullable []> getAll(List<byte[]> keys);

  /** Starts {@link #getAll}. */
  CompletableFuture<List<byte @Nullable []>> getAllAsync(List<byte[]> keys);

  /** Sets a key's value, which does not expire. */
  void put(byte[] key, byte[] value);

  /** Sets a key's value, which expires after a time on the store's clock. */
  void put(byte[] key, byte[] value, Duration timeToLive);

  /** Starts {@link #put(byte[], byte[])}. */
  CompletableFuture<Void> putAsync(byte[] key, byte[] value);

  /** Starts {@link #put(byte[], byte[], Duration)}. */
  CompletableFuture<Void> putAsync(byte[] key, byte[] value, Duration timeToLive);

  /** Removes a key, if it is there. */
  void delete(byte[] key);

  /** Starts {@link #delete}. */
  CompletableFuture<Void> deleteAsync(byte[] key);

  /**
   * Walks a range. The cursor reads page by page, so it is no snapshot: it gives each key at most
   * once, and every key that stays in the table throughout. For that, scan in a transaction or a
   * {@link #snapshot}.
   */
  Cursor scan(KeyRange range);

  /** Collects a range in the background. Give it a {@link KeyRange#limit} that fits in memory. */
  CompletableFuture<List<Entry>> scanAsync(KeyRange range);

  /** Counts the keys in a range, by walking it without fetching large values. */
  long count(KeyRange range);

  /**
   * Replaces a key's value if it is the expected one, and says whether it did. The new value does
   * not expire.
   *
   * @param expected null if the key must be absent
   * @param value null to remove the key
   */
  boolean compareAndSet(byte[] key, byte @Nullable [] expected, byte @Nullable [] value);

  /**
   * Adds to a number that is kept as decimal text, and returns the sum. An absent key counts as 0,
   * and a present one keeps its deadline.
   *
   * @throws NotANumberException if the value is no 64-bit integer, or the sum would not be one
   */
  long increment(byte[] key, long delta);

  /** Makes a key expire after a time, and says whether it was there. */
  boolean expire(byte[] key, Duration timeToLive);

  /**
   * Returns the table's present contents, which stay as they are until the snapshot is closed.
   *
   * @throws InvalidRequestException unless the kind keeps versions, as {@code mv-btree} and {@code
   *     mv-bst} do
   */
  Snapshot snapshot();

  /** Follows the changes that are committed from now on to keys with a prefix. */
  Watch watch(byte[] prefix);

  /** Follows changes after an earlier watch's {@link Watch#position} or {@link Change#position}. */
  Watch watch(byte[] prefix, String position);

  /**
   * Whether a put or a delete of any of the keys has been committed after a watch's position.
   * Unlike a comparison of versions, it notices a key that came and went. It reads the log from
   * there on.
   *
   * @throws PositionLostException if the log has moved past the position
   */
  boolean writtenSince(List<byte[]> keys, String position);

  /**
   * Returns this table with reads that may miss other connections' writes of the last {@code
   * bound}. They save the round trip that a read otherwise costs while several connections write.
   */
  Table withStaleness(Duration bound);

  /** Returns a view of this table with keys and values of other types. */
  default <K, V> TypedTable<K, V> as(Codec<K> keys, Codec<V> values) {
    return new TypedTable<>(this, keys, values);
  }
}
