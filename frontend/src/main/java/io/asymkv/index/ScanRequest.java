package io.asymkv.index;

import io.asymkv.structure.Index;
import org.jspecify.annotations.Nullable;

/** The arguments of one {@link Index#scan}, and how far it should read ahead by now. */
public final class ScanRequest {
  private static final byte[] LOWEST_KEY = new byte[0];

  /** Null for no lower bound. */
  public final byte @Nullable [] start;

  /** Null for no upper bound. */
  public final byte @Nullable [] end;

  public final boolean reversed;

  private final int expected;
  private final Index.Visitor visitor;
  private long visited;

  /** Takes the arguments as {@link Index#scan} describes them. */
  public ScanRequest(
      byte @Nullable [] start,
      byte @Nullable [] end,
      boolean reversed,
      int expected,
      Index.Visitor visitor) {
    this.start = start;
    this.end = end;
    this.reversed = reversed;
    this.expected = expected;
    this.visitor = visitor;
  }

  /** The lowest key of the range. */
  public byte[] lowest() {
    return start == null ? LOWEST_KEY : start;
  }

  /** Of the positions from {@code from} up to {@code to}, the one that this scan visits nth. */
  public int position(int from, int to, int nth) {
    return reversed ? to - 1 - nth : from + nth;
  }

  /** Hands over an entry, and says whether the scan should go on. */
  public boolean visit(byte[] key, byte[] cell) {
    visited++;
    return visitor.visit(key, cell);
  }

  /** How many entries to fetch next. A scan that outruns its guess doubles its reach. */
  public int wanted(int most) {
    return Math.clamp(visited < expected ? expected - visited : visited, 1, most);
  }

  /** The same, for an index that reads from 4 to 1024 entries at a time. */
  public int ahead() {
    return Math.max(4, wanted(1024));
  }
}
