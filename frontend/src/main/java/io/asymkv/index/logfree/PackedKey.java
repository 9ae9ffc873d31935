package io.asymkv.index.logfree;

import io.asymkv.structure.Block;
import io.asymkv.structure.Index.Inspector;
import io.asymkv.structure.Memory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.IntFunction;

/**
 * A key in the bounded form that a node holds. It moves between nodes as it is, tail and all.
 *
 * <pre>
 * up to 256 bytes:  | length: 2 | key |
 * longer:           | length: 2 | first 248 bytes | reference to a block with the tail: 8 |
 * </pre>
 */
public final class PackedKey {
  /** The longest key that needs no tail. */
  public static final int INLINE_BYTES = 256;

  /** The most room that a key takes in a node. */
  public static final int MAX_BYTES = Short.BYTES + INLINE_BYTES;

  private static final int HEAD = Short.BYTES;
  private static final int HEAD_BYTES = INLINE_BYTES - Long.BYTES;
  private static final int TAIL = HEAD + HEAD_BYTES;

  private final ByteBuffer packed;

  private PackedKey(byte[] packed) {
    this.packed = ByteBuffer.wrap(packed).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Packs a key. If it needs a tail, that is durable after the next fence. */
  public static PackedKey of(Memory memory, byte[] key, IntFunction<Block> allocator) {
    PackedKey result = new PackedKey(new byte[bytesFor(key.length)]);
    result.packed.putShort(0, (short) key.length);
    if (key.length <= INLINE_BYTES) {
      result.packed.put(HEAD, key);
      return result;
    }
    Block tail = allocator.apply(key.length - HEAD_BYTES);
    tail.put(0, key, HEAD_BYTES, tail.size());
    memory.persist(tail, 0, tail.size());
    result.packed.put(HEAD, key, 0, HEAD_BYTES).putLong(TAIL, tail.reference());
    return result;
  }

  /** Copies a key out of a node. */
  public static PackedKey at(Block node, int offset) {
    return new PackedKey(node.get(offset, bytesAt(node, offset)));
  }

  /** The room that the key at an offset takes. */
  public static int bytesAt(Block node, int offset) {
    return bytesFor(node.getShort(offset));
  }

  /** The tail of the key at an offset, or {@link Memory#NONE}. */
  public static long tailAt(Block node, int offset) {
    return node.getShort(offset) > INLINE_BYTES ? node.getLong(offset + TAIL) : Memory.NONE;
  }

  /** Compares the key at an offset with another, reading its tail only if the heads are equal. */
  public static int compare(Memory memory, Block node, int offset, byte[] key, int heat) {
    int length = node.getShort(offset);
    if (length <= INLINE_BYTES) {
      return node.compare(offset + HEAD, length, key, 0, key.length);
    }
    int order = node.compare(offset + HEAD, HEAD_BYTES, key, 0, Math.min(key.length, HEAD_BYTES));
    if (order != 0) {
      return order;
    }
    Block tail = memory.read(node.getLong(offset + TAIL), heat);
    return tail.compare(0, tail.size(), key, HEAD_BYTES, key.length - HEAD_BYTES);
  }

  /**
   * Whether a write of a key may pay for a separator. Its space was reserved by the length of that
   * key, while the separator comes from other keys, which may be far longer.
   */
  public static boolean affordable(byte[] separator, int keyBytes) {
    return separator.length <= Math.max(INLINE_BYTES, keyBytes + 1);
  }

  /** The room that this key takes in a node. */
  public int bytes() {
    return packed.capacity();
  }

  /** Copies this key into a node. */
  public void write(Block node, int offset) {
    node.put(offset, packed.array());
  }

  /** The block with the tail, or {@link Memory#NONE}. */
  private long tail() {
    return packed.getShort(0) > INLINE_BYTES ? packed.getLong(TAIL) : Memory.NONE;
  }

  /** The whole key, in a new array. */
  public byte[] unpack(Memory memory, int heat) {
    byte[] key = Arrays.copyOfRange(packed.array(), HEAD, HEAD + packed.getShort(0));
    if (tail() != Memory.NONE) {
      memory.read(tail(), heat).get(0, key, HEAD_BYTES, key.length - HEAD_BYTES);
    }
    return key;
  }

  /** Frees the tail, if there is one. */
  public void free(Memory memory) {
    if (tail() != Memory.NONE) {
      memory.free(tail());
    }
  }

  /** Reports the tail, if there is one. */
  public void report(Inspector inspector) {
    if (tail() != Memory.NONE) {
      inspector.block(tail());
    }
  }

  /** Whether both were copied from the same packed key. */
  public boolean isCopyOf(PackedKey other) {
    return packed.equals(other.packed);
  }

  private static int bytesFor(int keyBytes) {
    return HEAD + Math.min(keyBytes, INLINE_BYTES);
  }
}
