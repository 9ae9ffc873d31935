package io.asymkv.gateway.keyspace;

import io.asymkv.Entry;
import java.time.Instant;

/** What a key holds: a string, or the header of a hash. */
public record Item(Entry entry, boolean isHash) {
  /** The deadline of a key that does not expire. Others are in milliseconds since 1970. */
  public static final long FOREVER = -1;

  public byte[] key() {
    return entry.key();
  }

  public byte[] value() {
    return entry.value();
  }

  public long deadline() {
    Instant expiresAt = entry.expiresAt();
    return expiresAt == null ? FOREVER : expiresAt.toEpochMilli();
  }

  /** The type, as Redis names it. */
  public String type() {
    return isHash ? "hash" : "string";
  }
}
