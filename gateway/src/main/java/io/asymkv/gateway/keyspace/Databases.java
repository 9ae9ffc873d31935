package io.asymkv.gateway.keyspace;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.Table;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** The sixteen databases of a store, whose tables are made on first use. It is thread-safe. */
public final class Databases {
  public static final int COUNT = 16;

  private static final String HASHES = ".hashes";

  /**
   * The tables of one database.
   *
   * @param strings each string, as the SDK's users see it
   * @param hashes each hash's {@linkplain Hash header}, under the hash's own key
   * @param fields the hashes' {@linkplain Hash fields}, and {@linkplain Sweeper when they are due}
   * @param cursors where scans have got to
   */
  record Tables(Table strings, Table hashes, Table fields, Table cursors) {}

  private final Store store;
  private final String firstTable;
  private final byte[][] tags;
  private final AtomicReferenceArray<Tables> open = new AtomicReferenceArray<>(COUNT);
  private final Cursors cursors = new Cursors();

  /** Opens database 0, which is a table with ordered keys, and after which the others are named. */
  public Databases(Store store, String firstTable) {
    this.store = store;
    this.firstTable = firstTable;
    this.tags = new byte[store.partitions()][];
    for (int number = 0, found = 0; found < tags.length; number++) {
      byte[] tag = ("{" + number + "}").getBytes(US_ASCII);
      int partition = store.partitionOf(tag);
      if (tags[partition] == null) {
        tags[partition] = tag;
        found++;
      }
    }
    // The store refuses a range of a table that has no order, and says what to do.
    store.table(firstTable).count(KeyRange.atLeast(new byte[1]).limit(0));
    tables(0);
  }

  public Store store() {
    return store;
  }

  Cursors cursors() {
    return cursors;
  }

  /** The first of {0}, {1}, … that sends a key to a partition, whatever bytes follow it. */
  byte[] tag(int partition) {
    return tags[partition];
  }

  Tables tables(int database) {
    Tables tables = open.get(database);
    if (tables == null) {
      String name = name(database);
      tables =
          new Tables(
              store.table(name),
              store.table(name + HASHES),
              store.table(name + ".fields"),
              store.table(firstTable + ".cursors"));
      open.set(database, tables);
    }
    return tables;
  }

  boolean isOpen(int database) {
    return open.get(database) != null;
  }

  /** Whether anyone has used a database. Asking makes no table. */
  public boolean exists(int database) {
    return isOpen(database)
        || store.findTable(name(database)).isPresent()
        || store.findTable(name(database) + HASHES).isPresent();
  }

  /** Has the tables looked up again, because one was dropped. */
  public void reopen() {
    for (int database = 0; database < COUNT; database++) {
      open.set(database, null);
    }
  }

  private String name(int database) {
    return database == 0 ? firstTable : firstTable + "." + database;
  }
}
