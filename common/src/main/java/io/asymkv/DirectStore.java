package io.asymkv;

import io.asymkv.engine.DirectMap;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One sorted map in one local file, with no back-end and no log. It is meant for persistent memory:
 * the index is updated in place, and stays consistent by the order of its stores.
 *
 * <pre>{@code
 * try (DirectStore users = DirectStore.open(Path.of("users.pool"), "roart")) {
 *   users.put(key, value);
 *   byte[] found = users.get(key);
 * }
 * }</pre>
 *
 * <p>It is thread-safe. Each write is atomic and is durable when it returns, and no read sees it
 * before that. Keys sort as unsigned bytes, and keys and values have the limits of a {@link Table}.
 */
public final class DirectStore implements AutoCloseable {
  private final DirectMap<KeyRange, CheckReport> pool;

  private DirectStore(DirectMap<KeyRange, CheckReport> pool) {
    this.pool = pool;
  }

  /**
   * Opens a file, which is created if it is missing. It needs no repair after a crash.
   *
   * @param kind {@code roart}, {@code crab} or {@code nvb}; a file keeps its first kind
   * @throws PoolInUseException if this process or another has the file open
   */
  public static DirectStore open(Path file, String kind) {
    return new DirectStore(Engines.find().openDirect(file, kind));
  }

  /** Returns a key's value, or null if it is absent. The caller owns the array. */
  public byte @Nullable [] get(byte[] key) {
    return pool.get(key);
  }

  /** Sets a key's value. */
  public void put(byte[] key, byte[] value) {
    pool.write(key, Objects.requireNonNull(value, "value"));
  }

  /** Removes a key, and says whether it was there. */
  public boolean delete(byte[] key) {
    return pool.write(key, null);
  }

  /**
   * The keys and values of a range, in order. A walk holds nothing that needs closing, and does not
   * hold writers up. It meets each key once at most, and every key that is there throughout.
   */
  public Iterable<Map.Entry<byte[], byte[]>> scan(KeyRange range) {
    return () -> pool.scan(range);
  }

  /** Verifies the index, and accounts for every allocated byte. Writers wait meanwhile. */
  public CheckReport check() {
    return pool.check();
  }

  /** Waits for the calls under way, and unlocks the file. Later calls throw. */
  @Override
  public void close() {
    pool.close();
  }
}
