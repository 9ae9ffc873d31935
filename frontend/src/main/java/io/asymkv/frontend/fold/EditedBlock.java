package io.asymkv.frontend.fold;

import static io.asymkv.format.BlockImage.HEADER_BYTES;

import io.asymkv.format.BlockImage;
import io.asymkv.format.Bytes;
import io.asymkv.format.FoldRecord;
import io.asymkv.frontend.cache.BlockRevision;
import io.asymkv.frontend.cache.HeapBlock;
import io.asymkv.frontend.fold.Patches.Patch;
import io.asymkv.frontend.op.Op;
import io.asymkv.structure.Block;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A block that a fold has made or changed. Nobody else sees its bytes until the fold record is
 * replayed. It belongs to the fold loop.
 */
final class EditedBlock implements Block, BlockRevision {
  private static final long NOT_LOGGED = -1;

  private final long reference;
  private final int size;
  private final int heat;

  /** Null if it is new. */
  private final @Nullable HeapBlock before;

  private final Patches patches;

  /** Where the op log has all its bytes already, if it has. */
  private long opPosition = NOT_LOGGED;

  private int checksum;
  private boolean differs;

  /** Begins to change a block. */
  EditedBlock(HeapBlock before, int heat) {
    this.reference = before.reference();
    this.size = BlockImage.size(before.image());
    this.heat = heat;
    this.before = before;
    this.patches = Patches.over(before.image());
    this.checksum = BlockImage.checksum(before.image());
  }

  /** Begins a new block of zeros. */
  EditedBlock(long reference, int size, int heat) {
    this.reference = reference;
    this.size = size;
    this.heat = heat;
    this.before = null;
    this.patches = Patches.into(BlockImage.blank(size));
  }

  boolean isNew() {
    return before == null;
  }

  /** Fills a new block with a part of a put's value, which the fold record will only refer to. */
  void fillFrom(Op.Write put, int from) {
    put(0, put.payload(), put.valueOffset() + from, size);
    opPosition = put.valuePosition() + from;
  }

  /** Ends all changes, adds them to a fold record, and says whether there were any. */
  boolean logTo(FoldRecord.Writer record) {
    if (before == null) {
      byte[] image = patches.image();
      BlockImage.seal(reference, image);
      record.block(reference);
      record.store(0, image, 0, opPosition == NOT_LOGGED ? image.length : HEADER_BYTES);
      if (opPosition != NOT_LOGGED) {
        record.copy(HEADER_BYTES, size, opPosition);
      }
      return true;
    }
    patches.forEach(patch -> logDifferences(patch, record));
    if (differs) {
      record.storeInt(BlockImage.CHECKSUM_OFFSET, checksum);
    }
    return differs;
  }

  /** A run ends at eight equal bytes, which cost more to send than a new entry does. */
  private void logDifferences(Patch patch, FoldRecord.Writer record) {
    byte[] old = patch.old;
    byte[] bytes = patch.bytes;
    for (int from = 0; from < bytes.length; ) {
      int equal = Arrays.mismatch(old, from, old.length, bytes, from, bytes.length);
      if (equal < 0) {
        break;
      }
      from += equal;
      int to = from + 1;
      while (to + Long.BYTES <= bytes.length
          && Bytes.getLong(old, to) != Bytes.getLong(bytes, to)) {
        to += Long.BYTES;
      }
      to = to + Long.BYTES > bytes.length ? bytes.length : to;
      if (!differs) {
        record.block(reference);
        differs = true;
      }
      record.store(patch.from + from, bytes, from, to - from);
      from = to;
    }
    checksum ^= BlockImage.changeOfChecksum(old, bytes, HEADER_BYTES + size - patch.to());
  }

  @Override
  public HeapBlock replayedAt(long position) {
    if (before == null) {
      return new HeapBlock(reference, patches.image(), heat, position);
    }
    before.patch(this::storeInto, heat, position);
    return before;
  }

  private void storeInto(byte[] image) {
    patches.forEach(
        patch -> System.arraycopy(patch.bytes, 0, image, patch.from, patch.bytes.length));
    Bytes.putInt(image, BlockImage.CHECKSUM_OFFSET, checksum);
  }

  @Override
  public long reference() {
    return reference;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public int getByte(int offset) {
    Patch patch = toRead(offset, Byte.BYTES);
    return patch.bytes[at(patch, offset)] & 0xff;
  }

  @Override
  public int getShort(int offset) {
    Patch patch = toRead(offset, Short.BYTES);
    return Bytes.getShort(patch.bytes, at(patch, offset));
  }

  @Override
  public int getInt(int offset) {
    Patch patch = toRead(offset, Integer.BYTES);
    return Bytes.getInt(patch.bytes, at(patch, offset));
  }

  @Override
  public long getLong(int offset) {
    Patch patch = toRead(offset, Long.BYTES);
    return Bytes.getLong(patch.bytes, at(patch, offset));
  }

  @Override
  public void get(int offset, byte[] target, int targetOffset, int length) {
    Patch patch = toRead(offset, length);
    System.arraycopy(patch.bytes, at(patch, offset), target, targetOffset, length);
  }

  @Override
  public int compare(int offset, int length, byte[] key, int keyOffset, int keyLength) {
    Patch patch = toRead(offset, length);
    return Bytes.compare(patch.bytes, at(patch, offset), length, key, keyOffset, keyLength);
  }

  @Override
  public void putByte(int offset, int value) {
    Patch patch = toWrite(offset, Byte.BYTES);
    patch.bytes[at(patch, offset)] = (byte) value;
  }

  @Override
  public void putShort(int offset, int value) {
    Patch patch = toWrite(offset, Short.BYTES);
    Bytes.putShort(patch.bytes, at(patch, offset), value);
  }

  @Override
  public void putInt(int offset, int value) {
    Patch patch = toWrite(offset, Integer.BYTES);
    Bytes.putInt(patch.bytes, at(patch, offset), value);
  }

  @Override
  public void putLong(int offset, long value) {
    Patch patch = toWrite(offset, Long.BYTES);
    Bytes.putLong(patch.bytes, at(patch, offset), value);
  }

  @Override
  public void put(int offset, byte[] source, int sourceOffset, int length) {
    Patch patch = toWrite(offset, length);
    System.arraycopy(source, sourceOffset, patch.bytes, at(patch, offset), length);
  }

  @Override
  public void copy(int offset, Block source, int sourceOffset, int length) {
    // Reading this very block may merge patches, so the source is read before the target is found.
    put(offset, source.get(sourceOffset, length));
  }

  private Patch toRead(int offset, int length) {
    return patches.toRead(HEADER_BYTES + Objects.checkFromIndexSize(offset, length, size), length);
  }

  private Patch toWrite(int offset, int length) {
    return patches.toWrite(HEADER_BYTES + Objects.checkFromIndexSize(offset, length, size), length);
  }

  private static int at(Patch patch, int offset) {
    return HEADER_BYTES + offset - patch.from;
  }
}
