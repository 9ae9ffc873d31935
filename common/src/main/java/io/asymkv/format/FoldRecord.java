package io.asymkv.format;

import io.asymkv.DamageException;

/**
 * The payload of a mem-log record: all that one fold changes.
 *
 * <pre>
 * folded(8) liveBytes(8), then entries:
 *   1 BLOCK   reference(8)                        the block that the next stores go to
 *   2 STORE   offset(2) length(2) bytes
 *   3 COPY    offset(2) length(2) position(8)     bytes that are in the op log already
 *   4 CLAIM   slab(4)                             grows the pool if the slab lies beyond its end
 *   5 RELEASE slab(4)
 *   6 BIND    name, value                         each after its length(4); no value unbinds
 * </pre>
 *
 * Every block that changes or is freed has a BLOCK entry, which is how readers learn to drop it.
 * Applying a fold record twice does no harm.
 */
public final class FoldRecord {
  private static final int HEADER_BYTES = 2 * Long.BYTES;
  private static final int BLOCK = 1;
  private static final int STORE = 2;
  private static final int COPY = 3;
  private static final int CLAIM = 4;
  private static final int RELEASE = 5;
  private static final int BIND = 6;

  /** What {@link Writer#block} adds. */
  public static final int BLOCK_BYTES = 1 + Long.BYTES;

  /** What {@link Writer#store} adds, beside the stored bytes. */
  public static final int STORE_BYTES = 1 + 2 * Short.BYTES;

  /** What {@link Writer#copy} adds. */
  public static final int COPY_BYTES = STORE_BYTES + Long.BYTES;

  /** Receives a fold record's entries. Each store is known to lie within its block. */
  public interface Visitor {
    default void block(long reference) {}

    default void store(long address, byte[] source, int sourceOffset, int length) {}

    default void copy(long address, long opPosition, int length) {}

    default void claim(int slab) {}

    default void release(int slab) {}

    default void bind(String name, byte[] value) {}
  }

  /** Builds a fold record. */
  public static final class Writer {
    private final Encoder out = new Encoder(4096).putLong(0).putLong(0);

    /**
     * Makes room for so many more bytes. If they are exactly the rest, the payload is not copied.
     */
    public void expect(int bytes) {
      out.expect(bytes);
    }

    public void block(long reference) {
      out.putByte(BLOCK).putLong(reference);
    }

    /** Stores bytes at an offset of the current block's image. */
    public void store(int offset, byte[] source, int sourceOffset, int length) {
      out.putByte(STORE).putShort(offset).putShort(length).putRaw(source, sourceOffset, length);
    }

    public void copy(int offset, int length, long opPosition) {
      out.putByte(COPY).putShort(offset).putShort(length).putLong(opPosition);
    }

    public void claim(int slab) {
      out.putByte(CLAIM).putInt(slab);
    }

    public void release(int slab) {
      out.putByte(RELEASE).putInt(slab);
    }

    public void bind(String name, byte[] value) {
      out.putByte(BIND).putText(name).putBytes(value);
    }

    public FoldRecord finish(long folded, long liveBytes) {
      Bytes.putLong(out.array(), 0, folded);
      Bytes.putLong(out.array(), Long.BYTES, liveBytes);
      return new FoldRecord(out.finish());
    }
  }

  private final byte[] payload;

  public FoldRecord(byte[] payload) {
    if (payload.length < HEADER_BYTES) {
      throw new DamageException("A fold record of " + payload.length + " bytes has no header.");
    }
    this.payload = payload;
  }

  public byte[] payload() {
    return payload;
  }

  /** Every write before this op-log position is now in the indexes. It may lie within a record. */
  public long folded() {
    return Bytes.getLong(payload, 0);
  }

  /** The bytes of all allocated blocks afterwards. */
  public long liveBytes() {
    return Bytes.getLong(payload, Long.BYTES);
  }

  /** Walks the entries, and throws {@link DamageException} at one that is malformed. */
  public void visit(Visitor visitor) {
    Decoder in = new Decoder(payload, HEADER_BYTES, payload.length - HEADER_BYTES);
    long base = 0;
    int capacity = -1;
    while (in.remaining() > 0) {
      int type = in.getByte();
      switch (type) {
        case BLOCK -> {
          long reference = in.getLong();
          if (!BlockRef.isWellFormed(reference)) {
            throw new DamageException("The address " + reference + " names no block.");
          }
          base = BlockRef.offset(reference);
          capacity = BlockRef.capacity(reference);
          visitor.block(reference);
        }
        case STORE, COPY -> {
          int offset = in.getShort();
          int length = in.getShort();
          if (offset + length > capacity) {
            throw new DamageException("A store at " + (base + offset) + " leaves its block.");
          }
          if (type == STORE) {
            visitor.store(base + offset, payload, in.skip(length), length);
          } else {
            visitor.copy(base + offset, in.getLong(), length);
          }
        }
        case CLAIM -> visitor.claim(in.getInt());
        case RELEASE -> visitor.release(in.getInt());
        case BIND -> visitor.bind(in.getText(), in.getBytes());
        default -> throw new DamageException("A fold record has an entry of type " + type + ".");
      }
    }
  }
}
