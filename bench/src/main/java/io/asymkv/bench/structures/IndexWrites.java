package io.asymkv.bench.structures;

import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Pairs;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Only writes, each of which changes an index's shape while its size stays the same.
 *
 * <p>Half of all possible keys are present. A caller draws one of its own share of them, and
 * deletes it if it is present or inserts it if not.
 */
final class IndexWrites implements Application {
  private final String name;
  private final String kind;
  private final int callers;
  private final Pairs possible;
  private final boolean[] present;

  IndexWrites(String name, String kind, int keys, int callers) {
    this.name = name;
    this.kind = kind;
    this.callers = callers;
    this.possible = Pairs.inKeyOrder(2 * keys);
    this.present = new boolean[possible.size()];
    RandomGenerator random = new SplittableRandom(keys);
    for (int i = 0; i < keys; i++) {
      present[2 * i + random.nextInt(2)] = true;
    }
  }

  @Override
  public long load(AsymKv store) {
    Table table = store.store().createTable(name, kind);
    store.write(
        present.length,
        (batch, i) -> {
          if (present[i]) {
            batch.put(table, possible.key(i), possible.value(i));
          }
        });
    return possible.rawBytes() / 2;
  }

  @Override
  public BooleanSupplier caller(Store store, int index, RandomGenerator random) {
    Table table = store.table(name);
    return () -> {
      int i = index + callers * random.nextInt(present.length / callers);
      if (present[i]) {
        table.delete(possible.key(i));
      } else {
        table.put(possible.key(i), possible.value(i));
      }
      present[i] = !present[i];
      return true;
    };
  }

  /** Returns a call that gets a present key, for while nobody writes. */
  Runnable reader(Store store, RandomGenerator random) {
    Table table = store.table(name);
    return () -> {
      int i;
      do {
        i = random.nextInt(present.length);
      } while (!present[i]);
      Pairs.verify(possible.key(i), table.get(possible.key(i)));
    };
  }

  @Override
  public void verify(Store store) {
    possible.verifyKeys(
        store.table(name), IntStream.range(0, present.length).filter(i -> present[i]));
  }
}
