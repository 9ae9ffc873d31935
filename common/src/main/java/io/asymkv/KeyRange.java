package io.asymkv;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Which keys a scan visits, in which direction, and how many. It is immutable. */
public final class KeyRange {
  private static final KeyRange ALL = new KeyRange(new byte[0], null, false, Long.MAX_VALUE);

  private final byte[] start;
  private final byte @Nullable [] end;
  private final boolean reversed;
  private final long limit;

  private KeyRange(byte[] start, byte @Nullable [] end, boolean reversed, long limit) {
    this.start = start;
    this.end = end;
    this.reversed = reversed;
    this.limit = limit;
  }

  /** Every key. */
  public static KeyRange all() {
    return ALL;
  }

  /** The keys that begin with a prefix. */
  public static KeyRange prefix(byte[] prefix) {
    int length = prefix.length;
    while (length > 0 && prefix[length - 1] == (byte) 0xff) {
      length--;
    }
    if (length == 0) {
      return atLeast(prefix);
    }
    byte[] end = Arrays.copyOf(prefix, length);
    end[length - 1]++;
    return between(prefix, end);
  }

  /** The keys from {@code start} on. */
  public static KeyRange atLeast(byte[] start) {
    return new KeyRange(start.clone(), null, false, Long.MAX_VALUE);
  }

  /** The keys after {@code key}. */
  public static KeyRange greaterThan(byte[] key) {
    return atLeast(Arrays.copyOf(key, key.length + 1));
  }

  /** The keys before {@code end}. */
  public static KeyRange lessThan(byte[] end) {
    return between(ALL.start, end);
  }

  /** The keys from {@code start} up to, but without, {@code end}. */
  public static KeyRange between(byte[] start, byte[] end) {
    return new KeyRange(start.clone(), end.clone(), false, Long.MAX_VALUE);
  }

  /** The keys that are in both ranges, with this one's direction and limit. */
  public KeyRange intersect(KeyRange other) {
    boolean endsFirst =
        other.end == null || (end != null && Arrays.compareUnsigned(end, other.end) < 0);
    byte[] later = Arrays.compareUnsigned(start, other.start) > 0 ? start : other.start;
    return new KeyRange(later, endsFirst ? end : other.end, reversed, limit);
  }

  /** The same keys in the other direction. */
  public KeyRange reversed() {
    return new KeyRange(start, end, !reversed, limit);
  }

  /** At most the first {@code count} keys, in the range's direction. */
  public KeyRange limit(long count) {
    if (count < 0) {
      throw new InvalidRequestException("A scan's limit cannot be negative, but is " + count + ".");
    }
    return new KeyRange(start, end, reversed, count);
  }

  /** The most keys to visit. */
  public long limit() {
    return limit;
  }

  /** The lowest key in the range. */
  public byte[] start() {
    return start.clone();
  }

  /** The lowest key above the range, or null if it has no end. */
  public byte @Nullable [] end() {
    return end == null ? null : end.clone();
  }

  /** Whether the scan goes from high keys to low ones. */
  public boolean isReversed() {
    return reversed;
  }
}
