package io.asymkv.format;

/**
 * The header by which a block can be verified without knowing what it holds.
 *
 * <pre>
 * 0 checksum   4 size   8 the structure's bytes   then junk, up to the capacity of its class
 * </pre>
 *
 * The checksum is the CRC32C of the size and the bytes, combined with the block's reference, so
 * that a block in the wrong place fails too.
 */
public final class BlockImage {
  public static final int CHECKSUM_OFFSET = 0;
  private static final int SIZE_OFFSET = CHECKSUM_OFFSET + Integer.BYTES;
  public static final int HEADER_BYTES = SIZE_OFFSET + Integer.BYTES;

  private BlockImage() {}

  public static int size(byte[] image) {
    return Bytes.getInt(image, SIZE_OFFSET);
  }

  /** An image of zeros, with no checksum yet. */
  public static byte[] blank(int size) {
    byte[] image = new byte[HEADER_BYTES + size];
    Bytes.putInt(image, SIZE_OFFSET, size);
    return image;
  }

  /** The checksum that an image carries. */
  public static int checksum(byte[] image) {
    return Bytes.getInt(image, CHECKSUM_OFFSET);
  }

  /** Sets the checksum. */
  public static void seal(long reference, byte[] image) {
    Bytes.putInt(image, CHECKSUM_OFFSET, compute(reference, image));
  }

  public static boolean isSound(long reference, byte[] image) {
    int size = size(image);
    return size >= 0
        && size <= image.length - HEADER_BYTES
        && compute(reference, image) == checksum(image);
  }

  private static int compute(long reference, byte[] image) {
    return Bytes.checksum(image, SIZE_OFFSET, Integer.BYTES + size(image))
        ^ Long.hashCode(reference);
  }
}
