package io.asymkv.frontend.fold;

import static io.asymkv.format.BlockImage.HEADER_BYTES;
import static java.util.Objects.requireNonNull;

import io.asymkv.format.BlockImage;
import io.asymkv.format.Bytes;
import io.asymkv.format.FoldRecord;
import io.asymkv.frontend.cache.BlockRevision;
import io.asymkv.frontend.cache.HeapBlock;
import io.asymkv.frontend.op.Op;
import io.asymkv.structure.Block;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A block that a fold has made or changed. Nobody else sees its bytes until the fold record is
 * replayed. It belongs to the fold loop.
 *
 * <p>A changed block is open, with an image of its own, or closed, with only its changes. {@link
 * WorkingCopies} may close it whenever another opens, and any access opens it again.
 */
final class EditedBlock implements Block, BlockRevision {
  private static final long NOT_LOGGED = -1;

  private final long reference;
  private final int size;
  private final int heat;

  /** Null if it is new. */
  private final @Nullable WorkingCopies copies;

  /** What a changed block was, unless that has been let go of. */
  private @Nullable HeapBlock before;

  private byte @Nullable [] image;
  private @Nullable BlockDelta changes;

  /** Where the op log has all its bytes already, if it has. */
  private long opPosition = NOT_LOGGED;

  /** Begins to change a block. */
  EditedBlock(HeapBlock before, int heat, WorkingCopies copies) {
    this.reference = before.reference();
    this.size = BlockImage.size(before.image());
    this.heat = heat;
    this.copies = copies;
    this.before = before;
  }

  /** Begins a new block of zeros. */
  EditedBlock(long reference, int size, int heat) {
    this.reference = reference;
    this.size = size;
    this.heat = heat;
    this.copies = null;
    this.image = BlockImage.blank(size);
  }

  boolean isNew() {
    return copies == null;
  }

  int heat() {
    return heat;
  }

  /** Fills a new block with a part of a put's value, which the fold record will only refer to. */
  void fillFrom(Op.Write put, int from) {
    put(0, put.payload(), put.valueOffset() + from, size);
    opPosition = put.valuePosition() + from;
  }

  private byte[] image() {
    return image != null ? image : open(requireNonNull(copies));
  }

  private byte[] open(WorkingCopies from) {
    before = before != null ? before : from.original(reference, heat);
    byte[] copy = from.take(this, HEADER_BYTES + size);
    System.arraycopy(before.image(), 0, copy, 0, copy.length);
    if (changes != null) {
      changes.applyTo(copy);
    }
    image = copy;
    return copy;
  }

  /** Reduces an open, changed block to its changes, and returns the array that it had. */
  byte[] close() {
    byte[] copy = requireNonNull(image);
    BlockImage.seal(reference, copy);
    changes = requireNonNull(copies).delta(requireNonNull(before).image(), copy);
    image = null;
    return copy;
  }

  /** Lets go of what it was, if it is closed. The cache will then not get it. */
  void releaseOriginal() {
    before = image == null ? null : before;
  }

  /** Whether {@link #replayedAt} may be called. */
  boolean isCacheable() {
    return isNew() || before != null;
  }

  /** Ends all changes, and returns what they take in a fold record: 0 if there are none. */
  int finish() {
    if (copies == null) {
      BlockImage.seal(reference, image());
      int contents = opPosition == NOT_LOGGED ? size : FoldRecord.COPY_BYTES;
      return FoldRecord.BLOCK_BYTES + FoldRecord.STORE_BYTES + HEADER_BYTES + contents;
    }
    if (image != null) {
      close();
    }
    return changes == null || changes.bytes() == 0
        ? 0
        : FoldRecord.BLOCK_BYTES + changes.loggedBytes();
  }

  /** Adds the changes of a finished block to a fold record. */
  void logTo(FoldRecord.Writer record) {
    record.block(reference);
    if (changes != null) {
      changes.logTo(record);
    } else if (opPosition == NOT_LOGGED) {
      record.store(0, image(), 0, HEADER_BYTES + size);
    } else {
      record.store(0, image(), 0, HEADER_BYTES);
      record.copy(HEADER_BYTES, size, opPosition);
    }
  }

  @Override
  public HeapBlock replayedAt(long position) {
    if (copies == null) {
      return new HeapBlock(reference, image(), heat, position);
    }
    HeapBlock block = requireNonNull(before);
    block.patch(requireNonNull(changes)::applyTo, heat, position);
    return block;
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
    return image()[at(offset, Byte.BYTES)] & 0xff;
  }

  @Override
  public int getShort(int offset) {
    return Bytes.getShort(image(), at(offset, Short.BYTES));
  }

  @Override
  public int getInt(int offset) {
    return Bytes.getInt(image(), at(offset, Integer.BYTES));
  }

  @Override
  public long getLong(int offset) {
    return Bytes.getLong(image(), at(offset, Long.BYTES));
  }

  @Override
  public void get(int offset, byte[] target, int targetOffset, int length) {
    System.arraycopy(image(), at(offset, length), target, targetOffset, length);
  }

  @Override
  public int compare(int offset, int length, byte[] key, int keyOffset, int keyLength) {
    return Bytes.compare(image(), at(offset, length), length, key, keyOffset, keyLength);
  }

  @Override
  public void putByte(int offset, int value) {
    image()[at(offset, Byte.BYTES)] = (byte) value;
  }

  @Override
  public void putShort(int offset, int value) {
    Bytes.putShort(image(), at(offset, Short.BYTES), value);
  }

  @Override
  public void putInt(int offset, int value) {
    Bytes.putInt(image(), at(offset, Integer.BYTES), value);
  }

  @Override
  public void putLong(int offset, long value) {
    Bytes.putLong(image(), at(offset, Long.BYTES), value);
  }

  @Override
  public void put(int offset, byte[] source, int sourceOffset, int length) {
    System.arraycopy(source, sourceOffset, image(), at(offset, length), length);
  }

  @Override
  public void copy(int offset, Block source, int sourceOffset, int length) {
    if (equals(source)) {
      source.get(sourceOffset, image(), at(offset, length), length);
    } else {
      // Reading the source may close this block.
      put(offset, source.get(sourceOffset, length));
    }
  }

  private int at(int offset, int length) {
    return HEADER_BYTES + Objects.checkFromIndexSize(offset, length, size);
  }
}
