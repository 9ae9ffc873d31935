package io.asymkv.cli.upgrade;

import io.asymkv.Codec;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.TypedTable;
import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * A program on the public SDK alone, which writes in rounds until its standard input ends. A round
 * puts a new key, reads it back, and increments a counter. The first error ends the program.
 *
 * <p>Its arguments are the store's URL and a name, with which all its keys begin. It prints {@code
 * KEY VALUE} for each write that was acknowledged.
 */
public final class Writer {
  static final String TABLE = "written";

  /** Enough for each partition to get some. */
  private static final int COUNTERS = 8;

  private static volatile boolean ending;

  private Writer() {}

  public static void main(String[] arguments) {
    Thread.ofPlatform().daemon().start(Writer::awaitEndOfInput);
    try (Store store = Store.connect(arguments[0])) {
      Table table = store.table(TABLE);
      for (long round = 0; !ending; round++) {
        write(table, arguments[1], round);
      }
    }
  }

  private static void write(Table table, String name, long round) {
    TypedTable<String, String> texts = table.as(Codec.STRING, Codec.STRING);
    String key = name + "/key/" + round;
    String value = "value-" + round;
    texts.put(key, value);
    System.out.println(key + " " + value);
    require(key, texts.get(key), value);

    String counter = name + "/counter/" + round % COUNTERS;
    long count = table.increment(Codec.STRING.encode(counter), 1);
    System.out.println(counter + " " + count);
    require(counter, count, round / COUNTERS + 1);
  }

  private static void require(String key, Object found, Object expected) {
    if (!expected.equals(found)) {
      throw new AssertionError("%s is %s, and should be %s.".formatted(key, found, expected));
    }
  }

  private static void awaitEndOfInput() {
    try {
      System.in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      ending = true;
    }
  }
}
