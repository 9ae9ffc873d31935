package io.asymkv;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.function.Function;

/** Turns keys or values of one type into bytes and back. Keys sort by their bytes. */
public interface Codec<T> {
  /** Text, as UTF-8. */
  Codec<String> STRING = of(text -> text.getBytes(UTF_8), bytes -> new String(bytes, UTF_8));

  /** Numbers as eight bytes that sort in numeric order, which suits keys. */
  Codec<Long> LONG = of(Codec::sortable, Codec::fromSortable);

  /** Numbers as decimal text, which is how {@link Table#increment} keeps them. */
  Codec<Long> DECIMAL = of(number -> number.toString().getBytes(UTF_8), Codec::fromDecimal);

  /** Bytes as they are. */
  Codec<byte[]> BYTES = of(bytes -> bytes, bytes -> bytes);

  /** Turns a value into bytes. */
  byte[] encode(T value);

  /** Turns bytes into a value. It may keep the array. */
  T decode(byte[] bytes);

  /** Makes a codec from its two directions. */
  static <T> Codec<T> of(Function<T, byte[]> encoder, Function<byte[], T> decoder) {
    return new Codec<>() {
      @Override
      public byte[] encode(T value) {
        return encoder.apply(value);
      }

      @Override
      public T decode(byte[] bytes) {
        return decoder.apply(bytes);
      }
    };
  }

  private static byte[] sortable(long number) {
    return ByteBuffer.allocate(Long.BYTES).putLong(number ^ Long.MIN_VALUE).array();
  }

  private static long fromSortable(byte[] bytes) {
    if (bytes.length != Long.BYTES) {
      throw new NotANumberException("A long has 8 bytes, but this has " + bytes.length + ".");
    }
    return ByteBuffer.wrap(bytes).getLong() ^ Long.MIN_VALUE;
  }

  private static long fromDecimal(byte[] bytes) {
    try {
      return Long.parseLong(new String(bytes, java.nio.charset.StandardCharsets.US_ASCII));
    } catch (NumberFormatException e) {
      throw new NotANumberException("The value is not a decimal integer of at most 64 bits.");
    }
  }
}
