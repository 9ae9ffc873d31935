package io.asymkv.index.btree;

import io.asymkv.structure.Block;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Numbers in a copy of a node or of an entry, as a {@link Block} has them. */
final class LittleEndian {
  private LittleEndian() {}

  static int getShort(byte[] bytes, int offset) {
    return (bytes[offset] & 0xff) | (bytes[offset + 1] & 0xff) << Byte.SIZE;
  }

  static void putShort(byte[] bytes, int offset, int value) {
    bytes[offset] = (byte) value;
    bytes[offset + 1] = (byte) (value >> Byte.SIZE);
  }

  static long getLong(byte[] bytes, int offset) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong(offset);
  }

  static void putLong(byte[] bytes, int offset, long value) {
    ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).putLong(offset, value);
  }
}
