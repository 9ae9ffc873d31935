package io.asymkv;

import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A key and its value, as a read found them. The caller owns the arrays.
 *
 * @param version grows with every write to the key, and is never used twice for it
 * @param expiresAt when the entry expires on the store's clock, or null if it never does
 */
public record Entry(byte[] key, byte[] value, long version, @Nullable Instant expiresAt) {
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Entry that
        && Arrays.equals(key, that.key)
        && Arrays.equals(value, that.value)
        && version == that.version
        && Objects.equals(expiresAt, that.expiresAt);
  }

  @Override
  public int hashCode() {
    return 31 * Arrays.hashCode(key) + Long.hashCode(version);
  }

  @Override
  public String toString() {
    return "Entry[" + HexFormat.of().formatHex(key) + ", " + value.length + " bytes]";
  }
}
