package io.asymkv.index.logfree;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Arithmetic on keys. */
public final class Keys {
  private Keys() {}

  /** The number of bytes that two keys begin with alike. */
  public static int shared(byte[] left, byte[] right) {
    int mismatch = Arrays.mismatch(left, right);
    return mismatch < 0 ? left.length : mismatch;
  }

  /** Whether a key is at least {@code low}, and below {@code high} unless that is null. */
  public static boolean within(byte[] key, byte[] low, byte @Nullable [] high) {
    return Arrays.compareUnsigned(key, low) >= 0
        && (high == null || Arrays.compareUnsigned(key, high) < 0);
  }

  /** The shortest key that is above {@code lower}, and not above {@code higher}. */
  public static byte[] separator(byte[] lower, byte[] higher) {
    return Arrays.copyOf(higher, shared(lower, higher) + 1);
  }
}
