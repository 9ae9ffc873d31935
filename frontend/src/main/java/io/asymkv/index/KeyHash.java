package io.asymkv.index;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** The hash that places keys in a hash table or skip list. Pools depend on it: it never changes. */
public final class KeyHash {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private KeyHash() {}

  /** Mixes in the key's length, each whole little-endian word, and then the bytes that are left. */
  public static long of(byte[] key) {
    long hash = (key.length + 1) * 0x9E3779B97F4A7C15L;
    int whole = key.length & -Long.BYTES;
    for (int at = 0; at < whole; at += Long.BYTES) {
      hash = mix(hash ^ (long) WORDS.get(key, at));
    }
    long rest = 0;
    for (int at = key.length - 1; at >= whole; at--) {
      rest = rest << 8 | (key[at] & 0xff);
    }
    return mix(hash ^ rest);
  }

  /** The finalizer of SplitMix64. */
  private static long mix(long word) {
    long mixed = (word ^ (word >>> 30)) * 0xBF58476D1CE4E5B9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94D049BB133111EBL;
    return mixed ^ (mixed >>> 31);
  }
}
