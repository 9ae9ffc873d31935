package io.asymkv.bench.subject;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Table;
import java.nio.ByteBuffer;
import java.util.stream.IntStream;

/** Verifies that a table holds certain keys of {@link Pairs} and no others, in one scan. */
public final class KeyCheck {
  private KeyCheck() {}

  /** Compares the count and the sum of the keys, which look random, and verifies every value. */
  public static long verify(Table table, Pairs data, IntStream indexes) {
    var expected =
        indexes.mapToLong(i -> ByteBuffer.wrap(data.key(i)).getLong()).summaryStatistics();
    long count = 0;
    long sum = 0;
    try (Cursor entries = table.scan(KeyRange.all())) {
      for (Entry entry : entries) {
        Pairs.verify(entry.key(), entry.value());
        count++;
        sum += ByteBuffer.wrap(entry.key()).getLong();
      }
    }
    if (count != expected.getCount() || sum != expected.getSum()) {
      throw new WrongResultException(
          "The %d keys in the table '%s' are not the %d that were written."
              .formatted(count, table.name(), expected.getCount()));
    }
    return count;
  }
}
