package io.asymkv.backend.pool;

import java.util.function.ToLongFunction;

/** A position in each of the two logs. */
public record Positions(long op, long mem) {
  public static Positions tailsOf(Pool pool) {
    return new Positions(pool.reader(LogKind.OP).tail(), pool.reader(LogKind.MEM).tail());
  }

  public long of(LogKind log) {
    return log == LogKind.OP ? op : mem;
  }

  /** Whether a copy that holds each log so far has reached both. */
  public boolean areWithin(ToLongFunction<LogKind> held) {
    return held.applyAsLong(LogKind.OP) >= op && held.applyAsLong(LogKind.MEM) >= mem;
  }

  public boolean areDurableIn(Pool pool) {
    return areWithin(log -> pool.reader(log).durable());
  }
}
