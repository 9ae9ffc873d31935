package io.asymkv.backend.pool;

import io.asymkv.format.Coded;
import java.util.stream.Stream;

/** One of a pool's two logs. */
public enum LogKind implements Coded {
  OP(1),
  MEM(2);

  private final int code;

  LogKind(int code) {
    this.code = code;
  }

  @Override
  public int code() {
    return code;
  }

  /** Where an epoch began in this log. */
  public long positionOf(EpochHistory.Start start) {
    return this == OP ? start.opPosition() : start.memPosition();
  }

  /** The epoch that a record at a position of this log must have. */
  public int epochAt(EpochHistory history, long position) {
    return this == OP ? history.atOpPosition(position) : history.atMemPosition(position);
  }

  /**
   * The first position at which two histories give different epochs, or {@link Long#MAX_VALUE}. One
   * leader writes each position of an epoch once, so the logs are the same up to there.
   */
  public long partingOf(EpochHistory one, EpochHistory other) {
    if (one.starts().isEmpty() || other.starts().isEmpty()) {
      return 0;
    }
    long remembered =
        Math.max(positionOf(one.starts().getFirst()), positionOf(other.starts().getFirst()));
    return Stream.concat(one.starts().stream(), other.starts().stream())
        .mapToLong(this::positionOf)
        .filter(at -> at >= remembered && epochAt(one, at) != epochAt(other, at))
        .min()
        .orElse(Long.MAX_VALUE);
  }
}
