package io.asymkv;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A {@link Table} seen through codecs. Each method keeps the promises of its namesake there. */
public final class TypedTable<K, V> {
  private final Table table;
  private final Codec<K> keys;
  private final Codec<V> values;

  TypedTable(Table table, Codec<K> keys, Codec<V> values) {
    this.table = table;
    this.keys = keys;
    this.values = values;
  }

  /** The table underneath, for batches, transactions and watches. */
  public Table table() {
    return table;
  }

  /** Returns a key's value, or null if it is absent. */
  public @Nullable V get(K key) {
    return decode(table.get(keys.encode(key)));
  }

  /** Starts {@link #get}. */
  public CompletableFuture<@Nullable V> getAsync(K key) {
    return table.getAsync(keys.encode(key)).<@Nullable V>thenApply(this::decode);
  }

  /** Returns each key's value, or null in its place. */
  public List<@Nullable V> getAll(List<K> wanted) {
    List<@Nullable V> found = new ArrayList<>(wanted.size());
    for (byte[] value : table.getAll(wanted.stream().map(keys::encode).toList())) {
      found.add(decode(value));
    }
    return found;
  }

  /** Sets a key's value. */
  public void put(K key, V value) {
    table.put(keys.encode(key), values.encode(value));
  }

  /** Sets a key's value, which expires after a time. */
  public void put(K key, V value, Duration timeToLive) {
    table.put(keys.encode(key), values.encode(value), timeToLive);
  }

  /** Starts {@link #put(Object, Object)}. */
  public CompletableFuture<Void> putAsync(K key, V value) {
    return table.putAsync(keys.encode(key), values.encode(value));
  }

  /** Removes a key, if it is there. */
  public void delete(K key) {
    table.delete(keys.encode(key));
  }

  /** Starts {@link #delete}. */
  public CompletableFuture<Void> deleteAsync(K key) {
    return table.deleteAsync(keys.encode(key));
  }

  /** Replaces a key's value if its bytes are the expected ones. Null stands for absent. */
  public boolean compareAndSet(K key, @Nullable V expected, @Nullable V value) {
    return table.compareAndSet(keys.encode(key), encode(expected), encode(value));
  }

  /** Adds to a number in the form of {@link Codec#DECIMAL}, and returns the sum. */
  public long increment(K key, long delta) {
    return table.increment(keys.encode(key), delta);
  }

  /** Visits each entry in a range of encoded keys. */
  public void forEach(KeyRange range, BiConsumer<? super K, ? super V> visitor) {
    try (Cursor entries = table.scan(range)) {
      for (Entry entry : entries) {
        visitor.accept(keys.decode(entry.key()), values.decode(entry.value()));
      }
    }
  }

  private @Nullable V decode(byte @Nullable [] bytes) {
    return bytes == null ? null : values.decode(bytes);
  }

  private byte @Nullable [] encode(@Nullable V value) {
    return value == null ? null : values.encode(value);
  }
}
