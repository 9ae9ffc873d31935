package io.asymkv.frontend.sdk;

import io.asymkv.Codec;
import io.asymkv.Entry;
import io.asymkv.NotANumberException;
import io.asymkv.Table;
import io.asymkv.Transaction;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The changes of one key that depend on its value. Each is the body of a transaction. */
final class ReadModifyWrites {
  private ReadModifyWrites() {}

  static boolean compareAndSet(
      Transaction tx,
      Table table,
      byte[] key,
      byte @Nullable [] expected,
      byte @Nullable [] value) {
    boolean matches = Arrays.equals(tx.get(table, key), expected);
    if (matches && value != null) {
      tx.put(table, key, value);
    } else if (matches && expected != null) {
      tx.delete(table, key);
    }
    return matches;
  }

  static long increment(Transaction tx, Table table, byte[] key, long delta) {
    Entry old = tx.getEntry(table, key);
    long sum = add(old == null ? 0 : Codec.DECIMAL.decode(old.value()), delta);
    Instant expiresAt = old == null ? null : old.expiresAt();
    if (expiresAt == null) {
      tx.put(table, key, Codec.DECIMAL.encode(sum));
    } else {
      tx.put(table, key, Codec.DECIMAL.encode(sum), expiresAt);
    }
    return sum;
  }

  private static long add(long number, long delta) {
    try {
      return Math.addExact(number, delta);
    } catch (ArithmeticException e) {
      throw new NotANumberException(
          "Adding " + delta + " to " + number + " would overflow a 64-bit integer.");
    }
  }

  static boolean expire(Transaction tx, Table table, byte[] key, Duration timeToLive) {
    byte[] value = tx.get(table, key);
    if (value != null) {
      tx.put(table, key, value, timeToLive);
    }
    return value != null;
  }
}
