package io.asymkv.frontend.fold;

import io.asymkv.format.Bytes;
import io.asymkv.format.Encoder;
import io.asymkv.format.FoldRecord;
import java.util.Arrays;

/**
 * The bytes in which one image of a block differs from another. It is immutable.
 *
 * <pre>
 * for each run:  offset(2) length(2) bytes
 * </pre>
 */
final class BlockDelta {
  private static final int RUN_HEADER_BYTES = 2 * Short.BYTES;

  private final byte[] runs;

  private final int count;

  private BlockDelta(byte[] runs, int count) {
    this.runs = runs;
    this.count = count;
  }

  /** A run ends at eight equal bytes, which cost more to send than a new run does. */
  static BlockDelta between(byte[] old, byte[] image, Encoder scratch) {
    scratch.clear();
    int end = image.length;
    int count = 0;
    for (int from = 0; from < end; count++) {
      int equal = Arrays.mismatch(old, from, end, image, from, end);
      if (equal < 0) {
        break;
      }
      from += equal;
      int to = from + 1;
      while (to + Long.BYTES <= end && Bytes.getLong(old, to) != Bytes.getLong(image, to)) {
        to += Long.BYTES;
      }
      to = to + Long.BYTES > end ? end : to;
      scratch.putShort(from).putShort(to - from).putRaw(image, from, to - from);
      from = to;
    }
    return new BlockDelta(Arrays.copyOf(scratch.array(), scratch.size()), count);
  }

  int bytes() {
    return runs.length;
  }

  /** What {@link #logTo} adds to a record. */
  int loggedBytes() {
    return runs.length + count * (FoldRecord.STORE_BYTES - RUN_HEADER_BYTES);
  }

  void applyTo(byte[] image) {
    for (int at = 0; at < runs.length; at += RUN_HEADER_BYTES + length(at)) {
      System.arraycopy(runs, at + RUN_HEADER_BYTES, image, offset(at), length(at));
    }
  }

  void logTo(FoldRecord.Writer record) {
    for (int at = 0; at < runs.length; at += RUN_HEADER_BYTES + length(at)) {
      record.store(offset(at), runs, at + RUN_HEADER_BYTES, length(at));
    }
  }

  private int offset(int run) {
    return Bytes.getShort(runs, run);
  }

  private int length(int run) {
    return Bytes.getShort(runs, run + Short.BYTES);
  }
}
