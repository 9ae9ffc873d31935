package io.asymkv.bench.subject;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Table;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.LongSummaryStatistics;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * 8-byte keys that are spread over their whole range, with 64-byte values that do not compress.
 *
 * <p>A value is a salt and then a function of the salt and the key, so every read can be verified.
 *
 * @param sorted whether the keys ascend with their index, which makes loading quick
 */
public record Pairs(int size, boolean sorted) implements Dataset, Serializable {
  public static final int VALUE_BYTES = 64;

  public static Pairs inKeyOrder(int size) {
    return new Pairs(size, true);
  }

  public static Pairs inRandomOrder(int size) {
    return new Pairs(size, false);
  }

  @Override
  public byte[] key(int index) {
    long gap = Long.MAX_VALUE / size;
    long number =
        sorted ? (index * gap + Math.unsignedMultiplyHigh(mix(index), gap)) << 1 : mix(index);
    return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
  }

  @Override
  public byte[] value(int index) {
    return value(key(index), 0);
  }

  /** One of the values that a key may have. */
  public static byte[] value(byte[] key, long salt) {
    ByteBuffer value = ByteBuffer.allocate(VALUE_BYTES).putLong(salt);
    for (long word = ByteBuffer.wrap(key).getLong() ^ salt; value.hasRemaining(); word++) {
      value.putLong(mix(word));
    }
    return value.array();
  }

  /** Returns the salt of a value that was read, if it is one of that key's values. */
  public static long verify(byte[] key, byte @Nullable [] found) {
    if (found == null || found.length != VALUE_BYTES) {
      throw wrong(key, found == null ? "has no value" : "has a value of the wrong length");
    }
    ByteBuffer value = ByteBuffer.wrap(found);
    long salt = value.getLong();
    for (long word = ByteBuffer.wrap(key).getLong() ^ salt; value.hasRemaining(); word++) {
      if (value.getLong() != mix(word)) {
        throw wrong(key, "has a value that was never written to it");
      }
    }
    return salt;
  }

  /**
   * Verifies in one scan that a table holds certain keys and no others. It compares the count and
   * the sum of the keys, which look random, and verifies every value.
   */
  public long verifyKeys(Table table, IntStream indexes) {
    LongSummaryStatistics expected =
        indexes.mapToLong(i -> ByteBuffer.wrap(key(i)).getLong()).summaryStatistics();
    long count = 0;
    long sum = 0;
    try (Cursor entries = table.scan(KeyRange.all())) {
      for (Entry entry : entries) {
        verify(entry.key(), entry.value());
        count++;
        sum += ByteBuffer.wrap(entry.key()).getLong();
      }
    }
    if (count != expected.getCount() || sum != expected.getSum()) {
      throw new WrongResultException(
          "The %d keys in the table '%s' are not the %d that were written."
              .formatted(count, table.name(), expected.getCount()));
    }
    return count;
  }

  /** The error for a key that was found in a wrong state. */
  public static WrongResultException wrong(byte[] key, String how) {
    return new WrongResultException("The key " + HexFormat.of().formatHex(key) + " " + how + ".");
  }

  /** Maps longs to longs one to one, as the SplitMix generator does. */
  private static long mix(long number) {
    long bits = (number + 1) * 0x9e3779b97f4a7c15L;
    bits = (bits ^ (bits >>> 30)) * 0xbf58476d1ce4e5b9L;
    bits = (bits ^ (bits >>> 27)) * 0x94d049bb133111ebL;
    return bits ^ (bits >>> 31);
  }
}
