package io.asymkv.backend.pool;

import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import java.util.ArrayList;
import java.util.List;

/**
 * Where each epoch began in the two logs, oldest first. It is immutable.
 *
 * <p>It is durable before any record of a new epoch is written, so it tells a log's records from
 * the remains of earlier attempts at the same positions.
 */
public record EpochHistory(List<Start> starts) {
  public static final EpochHistory NONE = new EpochHistory(List.of());

  private static final int KEPT = 1024;

  /** The first positions of one epoch. */
  public record Start(int epoch, long opPosition, long memPosition) {}

  public int current() {
    return starts.isEmpty() ? 0 : starts.getLast().epoch();
  }

  public int atOpPosition(long position) {
    return at(position, Start::opPosition);
  }

  public int atMemPosition(long position) {
    return at(position, Start::memPosition);
  }

  private int at(long position, java.util.function.ToLongFunction<Start> begin) {
    for (Start start : starts.reversed()) {
      if (begin.applyAsLong(start) <= position) {
        return start.epoch();
      }
    }
    return 0;
  }

  /** Adds an epoch. The oldest are forgotten, but none that a record from the starts on has. */
  EpochHistory with(Start next, long opStart, long memStart) {
    List<Start> kept = new ArrayList<>(starts);
    kept.removeIf(
        start ->
            start.opPosition() == next.opPosition() && start.memPosition() == next.memPosition());
    while (kept.size() >= KEPT
        && kept.get(1).opPosition() <= opStart
        && kept.get(1).memPosition() <= memStart) {
      kept.removeFirst();
    }
    kept.add(next);
    return new EpochHistory(List.copyOf(kept));
  }

  public void encode(Encoder out) {
    out.putList(
        starts, s -> out.putInt(s.epoch()).putLong(s.opPosition()).putLong(s.memPosition()));
  }

  public static EpochHistory decode(Decoder in) {
    return new EpochHistory(in.getList(() -> new Start(in.getInt(), in.getLong(), in.getLong())));
  }
}
