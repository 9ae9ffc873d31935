package io.asymkv;

import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A committed put or delete. Reaching a deadline is not a change: the put has announced it.
 *
 * @param value null for a delete
 * @param expiresAt when the value expires on the store's clock, or null if it never does
 * @param position where a new watch would go on with the change after this one
 */
public record Change(
    byte[] key, byte @Nullable [] value, @Nullable Instant expiresAt, String position) {

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Change that
        && Arrays.equals(key, that.key)
        && Arrays.equals(value, that.value)
        && Objects.equals(expiresAt, that.expiresAt)
        && position.equals(that.position);
  }

  @Override
  public int hashCode() {
    return 31 * Arrays.hashCode(key) + position.hashCode();
  }

  @Override
  public String toString() {
    String what = value == null ? "deleted" : value.length + " bytes";
    return "Change[" + HexFormat.of().formatHex(key) + ", " + what + ", " + position + "]";
  }
}
