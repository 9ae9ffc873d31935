package io.asymkv.format;

/**
 * The room that writes may need in the data area once they are folded, in KiB.
 *
 * <p>A single write can split a node, and so need far more than its own size. But a node that was
 * full can only do that once, so many writes together need no more than their steady share plus the
 * size of the data that is already there.
 *
 * @param worstKib the need if every write meets its worst case
 * @param steadyKib the need in the long run
 */
public record Reservation(long worstKib, long steadyKib) {
  public static final Reservation NONE = new Reservation(0, 0);

  public static Reservation ofBytes(long worst, long steady) {
    return new Reservation(Math.ceilDiv(worst, 1024), Math.ceilDiv(steady, 1024));
  }

  public Reservation plus(Reservation other) {
    return new Reservation(worstKib + other.worstKib, steadyKib + other.steadyKib);
  }

  public Reservation minus(Reservation other) {
    return new Reservation(worstKib - other.worstKib, steadyKib - other.steadyKib);
  }

  /** The bytes to set aside in a pool whose blocks now take {@code liveBytes}. */
  public long bytesBeside(long liveBytes) {
    return Math.min(worstKib << 10, (steadyKib << 10) + liveBytes);
  }

  public void encode(Encoder out) {
    out.putInt((int) worstKib).putInt((int) steadyKib);
  }

  public static Reservation decode(Decoder in) {
    return new Reservation(
        Integer.toUnsignedLong(in.getInt()), Integer.toUnsignedLong(in.getInt()));
  }
}
