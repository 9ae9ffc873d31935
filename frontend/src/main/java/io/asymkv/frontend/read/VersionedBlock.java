package io.asymkv.frontend.read;

import static io.asymkv.format.BlockImage.HEADER_BYTES;

import io.asymkv.format.BlockImage;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Bytes;
import io.asymkv.frontend.cache.HeapBlock;
import io.asymkv.structure.Block;

/**
 * A block as of one version, for reading only. A fold may patch the image under it, and then every
 * read throws {@link StaleViewException}. So a structure never gets a byte of another version.
 */
public final class VersionedBlock implements Block {
  private final HeapBlock block;
  private final byte[] image;
  private final long version;

  public VersionedBlock(HeapBlock block) {
    this.block = block;
    this.image = block.image();
    this.version = block.version();
  }

  /** The block itself, which only the fold loop may read unchecked. */
  public HeapBlock source() {
    return block;
  }

  long version() {
    return version;
  }

  @Override
  public long reference() {
    return block.reference();
  }

  @Override
  public int size() {
    return BlockImage.size(image);
  }

  @Override
  public int getByte(int offset) {
    return checked(image[HEADER_BYTES + offset] & 0xff);
  }

  @Override
  public int getShort(int offset) {
    return checked(Bytes.getShort(image, HEADER_BYTES + offset));
  }

  @Override
  public int getInt(int offset) {
    return checked(Bytes.getInt(image, HEADER_BYTES + offset));
  }

  @Override
  public long getLong(int offset) {
    long value = Bytes.getLong(image, HEADER_BYTES + offset);
    requireUnchanged();
    return value;
  }

  @Override
  public void get(int offset, byte[] target, int targetOffset, int length) {
    System.arraycopy(image, HEADER_BYTES + offset, target, targetOffset, length);
    requireUnchanged();
  }

  @Override
  public int compare(int offset, int length, byte[] key, int keyOffset, int keyLength) {
    return checked(Bytes.compare(image, HEADER_BYTES + offset, length, key, keyOffset, keyLength));
  }

  private int checked(int value) {
    requireUnchanged();
    return value;
  }

  private void requireUnchanged() {
    if (!block.isAt(version)) {
      throw new StaleViewException();
    }
  }

  @Override
  public void putByte(int offset, int value) {
    throw readOnly();
  }

  @Override
  public void putShort(int offset, int value) {
    throw readOnly();
  }

  @Override
  public void putInt(int offset, int value) {
    throw readOnly();
  }

  @Override
  public void putLong(int offset, long value) {
    throw readOnly();
  }

  @Override
  public void put(int offset, byte[] source, int sourceOffset, int length) {
    throw readOnly();
  }

  @Override
  public void copy(int offset, Block source, int sourceOffset, int length) {
    throw readOnly();
  }

  private IllegalStateException readOnly() {
    return new IllegalStateException(
        "The " + BlockRef.describe(reference()) + " is only for reading.");
  }
}
