package io.asymkv.structure;

/**
 * The bytes of one allocation. Numbers are little-endian. Only a block from {@link Memory#edit} or
 * {@link Memory#allocate} may be changed.
 */
public interface Block {
  /** The name under which the memory finds this block. */
  long reference();

  /** The number of bytes that were asked for when it was allocated. */
  int size();

  /** Reads an unsigned byte. */
  int getByte(int offset);

  /** Reads an unsigned 16-bit number. */
  int getShort(int offset);

  /** Reads a 32-bit number. */
  int getInt(int offset);

  /** Reads a 64-bit number. */
  long getLong(int offset);

  /** Copies bytes out. */
  void get(int offset, byte[] target, int targetOffset, int length);

  /** Copies bytes out, into a new array. */
  default byte[] get(int offset, int length) {
    byte[] bytes = new byte[length];
    get(offset, bytes, 0, length);
    return bytes;
  }

  /** Compares a range of this block with a range of a key, as unsigned bytes. */
  int compare(int offset, int length, byte[] key, int keyOffset, int keyLength);

  /** Writes the low 8 bits of a number. */
  void putByte(int offset, int value);

  /** Writes the low 16 bits of a number. */
  void putShort(int offset, int value);

  /** Writes a 32-bit number. */
  void putInt(int offset, int value);

  /** Writes a 64-bit number. At a multiple of 8, a power cut cannot tear it. */
  void putLong(int offset, long value);

  /** Copies bytes in. */
  void put(int offset, byte[] source, int sourceOffset, int length);

  /** Copies a whole array in. */
  default void put(int offset, byte[] source) {
    put(offset, source, 0, source.length);
  }

  /** Copies bytes in from a block, which may be this one, with ranges that overlap. */
  void copy(int offset, Block source, int sourceOffset, int length);
}
