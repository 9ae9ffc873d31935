package io.asymkv.cluster;

import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;

/**
 * How far the leader of an epoch had committed both logs, at some instant.
 *
 * <p>Every in-sync copy has adopted that epoch or a later one, and holds both logs so far. One that
 * does not has files that are older than what it acknowledged.
 *
 * @param time the partition's time then, or 0
 */
public record CommitMark(int epoch, long opPosition, long memPosition, long time) {
  /** Every copy holds this one. */
  public static final CommitMark NONE = new CommitMark(0, 0, 0, 0);

  /** Whether a copy holds it, given the last epoch in its history and its logs' durable ends. */
  public boolean isHeldBy(int copyEpoch, long opTail, long memTail) {
    return copyEpoch >= epoch && opTail >= opPosition && memTail >= memPosition;
  }

  void encode(Encoder out) {
    out.putInt(epoch).putLong(opPosition).putLong(memPosition).putLong(time);
  }

  /** Release 0.1.0 writes none. */
  static CommitMark decode(Decoder in) {
    return in.remaining() == 0
        ? NONE
        : new CommitMark(in.getInt(), in.getLong(), in.getLong(), in.getLong());
  }
}
