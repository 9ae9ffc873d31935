package io.asymkv.bench.subject;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** One thread's way into a store. Every write is durable when it returns. */
public interface Session extends AutoCloseable {
  /** A key and its value. */
  record Pair(byte[] key, byte[] value) {}

  byte @Nullable [] get(byte[] key);

  void put(byte[] key, byte[] value);

  /** Starts all puts without waiting, and then waits for all. They need not be atomic. */
  void pipeline(List<Pair> puts);

  void delete(byte[] key);

  /** Adds one to a number that is kept as decimal text, and returns the sum. */
  default long increment(byte[] key) {
    throw new UnsupportedOperationException("This store has no counters.");
  }

  /** Returns the values of up to {@code count} keys, in order from {@code start} on. */
  List<byte[]> scan(byte[] start, int count);

  @Override
  default void close() {}
}
