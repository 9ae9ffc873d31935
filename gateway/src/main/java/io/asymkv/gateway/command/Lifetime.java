package io.asymkv.gateway.command;

import io.asymkv.gateway.keyspace.Keyspace;
import io.asymkv.gateway.resp.RespError;
import org.jspecify.annotations.Nullable;

/** The four ways to say when a key expires, named as the options of SET. */
enum Lifetime {
  EX(1000, true),
  PX(1, true),
  EXAT(1000, false),
  PXAT(1, false);

  private final long unitMillis;
  private final boolean relative;

  Lifetime(long unitMillis, boolean relative) {
    this.unitMillis = unitMillis;
    this.relative = relative;
  }

  static @Nullable Lifetime named(String keyword) {
    return switch (keyword) {
      case "ex" -> EX;
      case "px" -> PX;
      case "exat" -> EXAT;
      case "pxat" -> PXAT;
      default -> null;
    };
  }

  /** The deadline that a word gives, which may have passed. */
  long deadline(Keyspace keys, Args args, int index) {
    try {
      long millis = Math.multiplyExact(args.integer(index), unitMillis);
      return Math.addExact(millis, relative ? keys.now() : 0);
    } catch (ArithmeticException e) {
      throw invalid(args);
    }
  }

  /** The same, from a word that must be above zero. */
  long positiveDeadline(Keyspace keys, Args args, int index) {
    if (args.integer(index) <= 0) {
      throw invalid(args);
    }
    return deadline(keys, args, index);
  }

  /** Tells a deadline in this way, rounded to the nearest unit. */
  long express(Keyspace keys, long deadline) {
    long millis = Math.max(0, deadline - (relative ? keys.now() : 0));
    return Long.divideUnsigned(millis + unitMillis / 2, unitMillis);
  }

  private static RespError invalid(Args args) {
    return new RespError("invalid expire time in '" + args.keyword(0) + "' command");
  }
}
