package io.asymkv.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.Collection;
import java.util.function.Consumer;

/** Writes little-endian fields into an array that grows. {@link Decoder} reads them back. */
public final class Encoder {
  private byte[] bytes;
  private int size;

  public Encoder(int expectedBytes) {
    bytes = new byte[expectedBytes];
  }

  public int size() {
    return size;
  }

  /** The array that holds the first {@link #size} bytes, until the next write. */
  public byte[] array() {
    return bytes;
  }

  /** What was written. The encoder must not be used afterwards. */
  public byte[] finish() {
    return size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
  }

  /** Forgets what was written. */
  public void clear() {
    size = 0;
  }

  /** Makes room for so many more bytes, so that they are not copied again and again. */
  public void expect(int more) {
    if (size + more > bytes.length) {
      bytes = Arrays.copyOf(bytes, size + more);
    }
  }

  public Encoder putByte(int value) {
    int at = claim(1);
    bytes[at] = (byte) value;
    return this;
  }

  public Encoder putBoolean(boolean value) {
    return putByte(value ? 1 : 0);
  }

  public Encoder putShort(int value) {
    int at = claim(Short.BYTES);
    Bytes.putShort(bytes, at, value);
    return this;
  }

  public Encoder putInt(int value) {
    int at = claim(Integer.BYTES);
    Bytes.putInt(bytes, at, value);
    return this;
  }

  public Encoder putLong(long value) {
    int at = claim(Long.BYTES);
    Bytes.putLong(bytes, at, value);
    return this;
  }

  /** Writes seven bits to a byte, low bits first, with the top bit set on all but the last. */
  public Encoder putVarLong(long value) {
    return putVarLong(value, 1);
  }

  /** The same, with leading zeros if it would take fewer than so many bytes. */
  public Encoder putVarLong(long value, int leastBytes) {
    int length = Math.max(leastBytes, varLongBytes(value));
    int at = claim(length);
    long rest = value;
    for (int i = 1; i < length; i++, rest >>>= 7) {
      bytes[at++] = (byte) (rest | 0x80);
    }
    bytes[at] = (byte) rest;
    return this;
  }

  /** The bytes that {@link #putVarLong} takes for a number. */
  public static int varLongBytes(long value) {
    return Math.ceilDiv(Long.SIZE - Long.numberOfLeadingZeros(value | 1), 7);
  }

  /** Writes bytes with no length before them. */
  public Encoder putRaw(byte[] source, int offset, int length) {
    int at = claim(length);
    System.arraycopy(source, offset, bytes, at, length);
    return this;
  }

  public Encoder putBytes(byte[] source) {
    return putInt(source.length).putRaw(source, 0, source.length);
  }

  public Encoder putText(String text) {
    return putBytes(text.getBytes(UTF_8));
  }

  public Encoder putLongs(long[] values) {
    putInt(values.length);
    for (long value : values) {
      putLong(value);
    }
    return this;
  }

  public <T> Encoder putList(Collection<T> items, Consumer<T> writeItem) {
    putInt(items.size());
    items.forEach(writeItem);
    return this;
  }

  private int claim(int length) {
    int at = size;
    size += length;
    if (size > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(size + 64, bytes.length + bytes.length / 2));
    }
    return at;
  }
}
