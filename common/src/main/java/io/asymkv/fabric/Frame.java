package io.asymkv.fabric;

import io.asymkv.DamageException;
import io.asymkv.LimitExceededException;
import io.asymkv.format.Bytes;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import java.nio.ByteBuffer;

/**
 * One message on a byte stream or in a ring.
 *
 * <pre>
 * 0 length of the whole frame   4 CRC32C of all that follows   8 id   12 type(1), then its fields
 * </pre>
 *
 * A reply has the id of its request. A frame counts as received once its checksum holds.
 */
public final class Frame {
  /** The id of the reply to a frame that could not be read. The connection ends with it. */
  public static final int NO_ID = 0;

  private static final int CHECKSUM_OFFSET = Integer.BYTES;
  private static final int ID_OFFSET = CHECKSUM_OFFSET + Integer.BYTES;
  private static final int BODY_OFFSET = ID_OFFSET + Integer.BYTES;

  private Frame() {}

  /** Starts a frame, whose type and fields the caller writes before it calls {@link #seal}. */
  public static Encoder begin(int id, int expectedBytes) {
    return new Encoder(BODY_OFFSET + expectedBytes).putInt(0).putInt(0).putInt(id);
  }

  /** Fills in the length and the checksum. */
  public static ByteBuffer seal(Encoder frame) {
    byte[] bytes = frame.array();
    Bytes.putInt(bytes, 0, frame.size());
    Bytes.putInt(
        bytes, CHECKSUM_OFFSET, Bytes.checksum(bytes, ID_OFFSET, frame.size() - ID_OFFSET));
    return ByteBuffer.wrap(bytes, 0, frame.size());
  }

  /** Refuses a frame by its first field, before any memory is set aside for it. */
  public static void checkLength(int length, int limit) {
    if (length <= BODY_OFFSET || length > limit) {
      throw new LimitExceededException(
          "A frame claims %s bytes, and the limit is %s. Does the other side speak AsymKV's protocol?"
              .formatted(Integer.toUnsignedString(length), limit));
    }
  }

  public static int id(byte[] frame) {
    return Bytes.getInt(frame, ID_OFFSET);
  }

  /** Verifies the frame at the start of an array, and returns its type and fields. */
  public static Decoder open(byte[] frame) {
    int length = Bytes.getInt(frame, 0);
    checkLength(length, frame.length);
    int checksum = Bytes.checksum(frame, ID_OFFSET, length - ID_OFFSET);
    if (checksum != Bytes.getInt(frame, CHECKSUM_OFFSET)) {
      throw new DamageException("A frame of " + length + " bytes fails its checksum.");
    }
    return new Decoder(frame, BODY_OFFSET, length - BODY_OFFSET);
  }
}
