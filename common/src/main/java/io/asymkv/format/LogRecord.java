package io.asymkv.format;

import io.asymkv.DamageException;
import io.asymkv.IncompatibleException;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * One record of the op log or the mem log.
 *
 * <pre>
 *  0 CRC32C of all that follows   4 length, with this header and without padding
 *  8 position                    16 epoch   20 type   21 format version   22 zero
 * 24 durable                     32 committed
 * 40 time                        48 client
 * 56 sequence                    64 worst space   68 steady space
 * 72 payload, then padding up to a multiple of 8
 * </pre>
 *
 * A record counts as written if its checksum holds, it stands at the position that it names, and
 * its epoch is the one that the pool's history gives for that position.
 *
 * @param position the bytes that its log took before it, over all laps of the ring
 * @param durable how far this copy of the log was durable when the record was added
 * @param committed how far the log was known to be committed then
 * @param time the partition's time, in milliseconds since 1970
 * @param client who sent it, or 0 for the back-end's own
 */
public record LogRecord(
    long position,
    int epoch,
    Type type,
    long durable,
    long committed,
    long time,
    long client,
    long sequence,
    Reservation space,
    byte[] payload) {

  public static final int HEADER_BYTES = 72;
  public static final int ALIGNMENT = 8;
  private static final int LENGTH_OFFSET = Integer.BYTES;
  private static final int POSITION_OFFSET = LENGTH_OFFSET + Integer.BYTES;
  private static final int VERSION = 1;

  /** What the payload is. */
  public enum Type implements Coded {
    /** A front-end's writes, which the back-end does not look into. */
    WRITES(1),
    /** A {@link FoldRecord}. */
    FOLD(2),
    /** Nothing. It vouches for the records before it, and stamps the time. */
    SEAL(3);

    private final int code;

    Type(int code) {
      this.code = code;
    }

    @Override
    public int code() {
      return code;
    }
  }

  /** The bytes that a record with such a payload takes in a log. */
  public static int footprint(int payloadBytes) {
    return (HEADER_BYTES + payloadBytes + ALIGNMENT - 1) & -ALIGNMENT;
  }

  /** The position of the next record. */
  public long end() {
    return position + footprint(payload.length);
  }

  /** The same record as another copy of the log stores it. */
  public LogRecord withProgress(long durableHere, long committedHere) {
    return new LogRecord(
        position, epoch, type, durableHere, committedHere, time, client, sequence, space, payload);
  }

  /** The header, whose checksum covers the payload too. */
  public byte[] header() {
    Encoder out = new Encoder(HEADER_BYTES).putInt(0).putInt(HEADER_BYTES + payload.length);
    out.putLong(position).putInt(epoch).putByte(type.code).putByte(VERSION).putShort(0);
    out.putLong(durable).putLong(committed).putLong(time).putLong(client).putLong(sequence);
    space.encode(out);
    byte[] header = out.finish();
    Bytes.putInt(header, 0, checksum(header, payload));
    return header;
  }

  /** The payload length that a header claims, or -1 if no record for that position begins so. */
  public static int payloadBytes(byte[] bytes, int offset, long position) {
    int length = Bytes.getInt(bytes, offset + LENGTH_OFFSET);
    boolean plausible =
        positionIn(bytes, offset) == position
            && length >= HEADER_BYTES
            && length <= Limits.FRAME_BYTES;
    return plausible ? length - HEADER_BYTES : -1;
  }

  /** The position that a header names, if the bytes are one. */
  public static long positionIn(byte[] bytes, int offset) {
    return Bytes.getLong(bytes, offset + POSITION_OFFSET);
  }

  /** Joins a header and a payload, or returns null if they fail their checksum. */
  public static @Nullable LogRecord parse(byte[] header, byte[] payload) {
    Decoder in = new Decoder(header);
    if (in.getInt() != checksum(header, payload)) {
      return null;
    }
    in.skip(Integer.BYTES);
    long position = in.getLong();
    int epoch = in.getInt();
    Type type = in.getChoice(Type.values());
    int version = in.getByte();
    if (version != VERSION) {
      throw new IncompatibleException(
          "The log record at " + position + " has format " + version + ". Use a newer release.");
    }
    in.skip(Short.BYTES);
    return new LogRecord(
        position,
        epoch,
        type,
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        Reservation.decode(in),
        payload);
  }

  /** Writes the record into a message. */
  public void encode(Encoder out) {
    out.putRaw(header(), 0, HEADER_BYTES).putBytes(payload);
  }

  public static LogRecord decode(Decoder in) {
    LogRecord record = parse(in.getRaw(HEADER_BYTES), in.getBytes());
    if (record == null) {
      throw new DamageException("A log record in a message fails its checksum.");
    }
    return record;
  }

  private static int checksum(byte[] header, byte[] payload) {
    CRC32C crc = new CRC32C();
    crc.update(header, LENGTH_OFFSET, HEADER_BYTES - LENGTH_OFFSET);
    crc.update(payload);
    return (int) crc.getValue();
  }
}
