package io.asymkv.direct;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.asymkv.structure.Block;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;

/** A block on mapped or ordinary memory. An aligned number is written with a single store. */
record SegmentBlock(long reference, MemorySegment bytes) implements Block {
  private static final ValueLayout.OfShort SHORT =
      ValueLayout.JAVA_SHORT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
  private static final ValueLayout.OfInt INT =
      ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
  private static final ValueLayout.OfLong LONG =
      ValueLayout.JAVA_LONG_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

  static Block onHeap(long reference, byte[] bytes) {
    return new SegmentBlock(reference, MemorySegment.ofArray(bytes));
  }

  @Override
  public int size() {
    return (int) bytes.byteSize();
  }

  @Override
  public int getByte(int offset) {
    return Byte.toUnsignedInt(bytes.get(JAVA_BYTE, offset));
  }

  @Override
  public int getShort(int offset) {
    return Short.toUnsignedInt(bytes.get(SHORT, offset));
  }

  @Override
  public int getInt(int offset) {
    return bytes.get(INT, offset);
  }

  @Override
  public long getLong(int offset) {
    return bytes.get(LONG, offset);
  }

  @Override
  public void get(int offset, byte[] target, int targetOffset, int length) {
    MemorySegment.copy(bytes, JAVA_BYTE, offset, target, targetOffset, length);
  }

  @Override
  public int compare(int offset, int length, byte[] key, int keyOffset, int keyLength) {
    MemorySegment other = MemorySegment.ofArray(key);
    long end = (long) offset + length;
    long keyEnd = (long) keyOffset + keyLength;
    int at = (int) MemorySegment.mismatch(bytes, offset, end, other, keyOffset, keyEnd);
    if (at < 0 || at == Math.min(length, keyLength)) {
      return length - keyLength;
    }
    return getByte(offset + at) - Byte.toUnsignedInt(key[keyOffset + at]);
  }

  @Override
  public void putByte(int offset, int value) {
    bytes.set(JAVA_BYTE, offset, (byte) value);
  }

  @Override
  public void putShort(int offset, int value) {
    bytes.set(SHORT, offset, (short) value);
  }

  @Override
  public void putInt(int offset, int value) {
    bytes.set(INT, offset, value);
  }

  @Override
  public void putLong(int offset, long value) {
    bytes.set(LONG, offset, value);
  }

  @Override
  public void put(int offset, byte[] source, int sourceOffset, int length) {
    MemorySegment.copy(source, sourceOffset, bytes, JAVA_BYTE, offset, length);
  }

  @Override
  public void copy(int offset, Block source, int sourceOffset, int length) {
    put(offset, source.get(sourceOffset, length));
  }
}
