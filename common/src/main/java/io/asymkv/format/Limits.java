package io.asymkv.format;

import io.asymkv.LimitExceededException;
import org.jspecify.annotations.Nullable;

/** The sizes that the store promises to take. */
public final class Limits {
  public static final int KEY_BYTES = 16 << 10;
  public static final int VALUE_BYTES = 16 << 20;
  public static final int TABLE_NAME_BYTES = 255;

  /** A batch counts its keys, its values and {@link #BYTES_PER_WRITE} for each write. */
  public static final int BATCH_BYTES = 32 << 20;

  public static final int BYTES_PER_WRITE = 32;

  /** The largest frame of the protocol: a whole batch, and a hash for each key written or read. */
  public static final int FRAME_BYTES = 44 << 20;

  private Limits() {}

  /** Refuses a key that is over the limit. */
  public static void checkKey(byte[] key) {
    check("key", key.length, KEY_BYTES);
  }

  /** Refuses a write that is over a limit, and returns what it counts for in a batch. */
  public static int checkWrite(byte[] key, byte @Nullable [] value) {
    int valueBytes = value == null ? 0 : value.length;
    checkKey(key);
    check("value", valueBytes, VALUE_BYTES);
    return key.length + valueBytes + BYTES_PER_WRITE;
  }

  /** Refuses {@code what} if it is over its limit. */
  public static void check(String what, long bytes, long limit) {
    if (bytes > limit) {
      throw new LimitExceededException(
          "The " + what + " has " + bytes + " bytes, and the limit is " + limit + ".");
    }
  }
}
