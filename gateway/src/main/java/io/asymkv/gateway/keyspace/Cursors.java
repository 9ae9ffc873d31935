package io.asymkv.gateway.keyspace;

import io.asymkv.gateway.resp.RespError;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Gives numbers to the places where scans go on. It is thread-safe.
 *
 * <p>A place is a key of any length, and clients want a number that JavaScript can hold. So the
 * number is drawn at random, and the place is kept under it in the store, where every gateway finds
 * it. Only in a full pool, where a scan is the way to find what to delete, does it stay here.
 */
final class Cursors {
  private static final long BOUND = 1L << 53;
  private static final Duration LIFETIME = Duration.ofHours(1);
  private static final int MAX_LOCAL = 1024;

  private final LinkedHashMap<Long, byte[]> local = new LinkedHashMap<>();

  long save(Keyspace keys, int partition, byte[] place) {
    long cursor = ThreadLocalRandom.current().nextLong(1, BOUND);
    if (keys.access.poolFull) {
      keepLocally(cursor, place);
    } else {
      keys.transaction.put(keys.tables.cursors(), key(keys, partition, cursor), place, LIFETIME);
    }
    return cursor;
  }

  private synchronized void keepLocally(long cursor, byte[] place) {
    local.put(cursor, place);
    if (local.size() > MAX_LOCAL) {
      local.pollFirstEntry();
    }
  }

  byte[] load(Keyspace keys, int partition, long cursor) {
    byte[] place = keys.transaction.get(keys.tables.cursors(), key(keys, partition, cursor));
    synchronized (this) {
      place = place != null ? place : local.get(cursor);
    }
    if (place == null) {
      throw new RespError("invalid cursor");
    }
    return place;
  }

  private static byte[] key(Keyspace keys, int partition, long cursor) {
    byte[] tag = keys.access.databases.tag(partition);
    return ByteBuffer.allocate(tag.length + Long.BYTES).put(tag).putLong(cursor).array();
  }
}
