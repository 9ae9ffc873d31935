package io.asymkv.bench.subject;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.asymkv.Table;
import io.asymkv.Transaction;
import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** One key that all callers add to, and the check that no call was lost or counted twice. */
public final class Counter {
  /** No key of {@link Pairs} has this length. */
  private static final byte[] KEY = "counter".getBytes(US_ASCII);

  private Counter() {}

  /** Adds one with the store's own increment. */
  public static Workload increments(int threads) {
    return new Workload(
        CallPattern.of(threads), caller -> rising(() -> caller.session().increment(KEY)));
  }

  /** Adds one with a transaction that reads the key and writes it. */
  public static Workload transactions(AsymKv client, int threads) {
    Table table = client.table();
    Function<Transaction, Long> addOne =
        transaction -> {
          long sum = parse(transaction.get(table, KEY)) + 1;
          transaction.put(table, KEY, Long.toString(sum).getBytes(US_ASCII));
          return sum;
        };
    return new Workload(
        CallPattern.of(threads), _ -> rising(() -> client.store().transact(addOne)));
  }

  /** Returns a contender that fails unless each run raises the counter by its operations. */
  public static Contender verified(Client<?> reader, Contender contender) {
    return new Contender(
        contender.name(),
        length -> {
          long before = reader.call(Counter::read);
          Sample sample = contender.turn().take(length);
          long added = reader.call(Counter::read) - before;
          if (added != sample.operations()) {
            throw new WrongResultException(
                "%s: %d calls added %d to the counter."
                    .formatted(contender.name(), sample.operations(), added));
          }
          return sample;
        });
  }

  /** Each sum that one caller gets must be above the one before. */
  private static Runnable rising(LongSupplier addOne) {
    AtomicLong last = new AtomicLong();
    return () -> {
      long sum = addOne.getAsLong();
      if (sum <= last.getAndSet(sum)) {
        throw Pairs.wrong(KEY, "did not rise with an increment");
      }
    };
  }

  private static long read(StoreUnderTest store) {
    try (Session session = store.session()) {
      return parse(session.get(KEY));
    }
  }

  private static long parse(byte @Nullable [] text) {
    return text == null ? 0 : Long.parseLong(new String(text, US_ASCII));
  }
}
