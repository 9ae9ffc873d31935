package io.asymkv.mirror.protocol;

import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import java.util.function.ToLongFunction;

/** A position in each of the two logs. */
public record Positions(long op, long mem) {
  public static Positions tailsOf(Pool pool) {
    return new Positions(LogKind.OP.of(pool).tail(), LogKind.MEM.of(pool).tail());
  }

  public static Positions committedIn(Pool pool) {
    return new Positions(LogKind.OP.of(pool).committed(), LogKind.MEM.of(pool).committed());
  }

  public long of(LogKind log) {
    return log == LogKind.OP ? op : mem;
  }

  /** Whether a copy that holds each log so far has reached both. */
  public boolean areWithin(ToLongFunction<LogKind> held) {
    return held.applyAsLong(LogKind.OP) >= op && held.applyAsLong(LogKind.MEM) >= mem;
  }

  public boolean areDurableIn(Pool pool) {
    return areWithin(log -> log.of(pool).durable());
  }
}
