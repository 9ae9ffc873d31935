package io.asymkv.gateway.keyspace;

import io.asymkv.Batch;
import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.NoSuchTableException;
import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.Transaction;
import io.asymkv.gateway.keyspace.Databases.Tables;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/**
 * Removes the fields of hashes that were deleted or have expired, on a thread of its own.
 *
 * <p>A hash whose header is gone never comes back, so its fields can go in any number of steps, and
 * any number of gateways can remove them at once. The note goes last, so a crash loses no space.
 */
public final class Sweeper implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Sweeper.class.getName());
  private static final long PAUSE_MILLIS = 500;
  private static final int ROUNDS_BETWEEN_SEARCHES = 60;
  private static final int DELETED_AT_ONCE = 512;

  private final Databases databases;
  private final Store store;
  private final CountDownLatch closed = new CountDownLatch(1);

  public Sweeper(Databases databases) {
    this.databases = databases;
    this.store = databases.store();
    Thread.ofPlatform().daemon().name("asymkv-sweep").start(this::run);
  }

  private void run() {
    try {
      for (long round = 0; !closed.await(PAUSE_MILLIS, TimeUnit.MILLISECONDS); round++) {
        sweep(round % ROUNDS_BETWEEN_SEARCHES == 0);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Sweeps the databases in use here, and after a search also those that only others use. */
  private void sweep(boolean search) {
    try {
      for (int database = 0; database < Databases.COUNT; database++) {
        if (search ? databases.exists(database) : databases.isOpen(database)) {
          Tables tables = databases.tables(database);
          (search ? layoutsIn(tables) : ownLayouts()).forEach(layout -> sweep(tables, layout));
        }
      }
    } catch (NoSuchTableException e) {
      databases.reopen();
    } catch (StoreException e) {
      if (closed.getCount() > 0) {
        LOG.log(Level.WARNING, "The fields of deleted hashes stay for now. " + e.getMessage());
      }
    }
  }

  private List<FieldKeys> ownLayouts() {
    return IntStream.range(0, store.partitions())
        .mapToObj(databases::tag)
        .map(FieldKeys::new)
        .toList();
  }

  /** A restore brings along the tags of another number of partitions. */
  private static List<FieldKeys> layoutsIn(Tables tables) {
    List<FieldKeys> layouts = new ArrayList<>();
    for (KeyRange rest = KeyRange.all(); ; rest = layouts.getLast().beyond()) {
      try (Cursor cursor = tables.fields().scan(rest.limit(1))) {
        Iterator<Entry> first = cursor.iterator();
        if (!first.hasNext()) {
          return layouts;
        }
        layouts.add(FieldKeys.of(first.next().key()));
      }
    }
  }

  private void sweep(Tables tables, FieldKeys layout) {
    Batch batch = new Batch();
    try (Cursor notes = tables.fields().scan(layout.notes())) {
      for (Entry note : notes) {
        if (closed.getCount() == 0 || !isDue(tables, layout, note)) {
          break;
        }
        try (Cursor fields = tables.fields().scan(layout.fields(FieldKeys.idOf(note.key())))) {
          for (Entry field : fields) {
            batch = writeIfFull(batch.delete(tables.fields(), field.key()));
          }
        }
        batch = writeIfFull(batch.delete(tables.fields(), note.key()));
      }
    }
    store.write(batch);
  }

  /** Says whether a note's fields can go, and relocates them first if that is what it waits for. */
  private boolean isDue(Tables tables, FieldKeys layout, Entry note) {
    // While a restore runs, a note comes before its header, which must not count as gone.
    if (store.transact(Transaction::now).toEpochMilli() < layout.deadlineOf(note.key())) {
      return false;
    }
    byte[] key = note.value();
    if (Arrays.equals(layout.tag(), databases.tag(store.partitionOf(key)))) {
      return store.transact(tx -> isGone(tx, tables, note.key()));
    }
    byte[] header = tables.hashes().get(key);
    if (header != null && owns(header, note.key())) {
      new Relocation(databases, tables, key, HashHeader.decode(header)).run();
    }
    return true;
  }

  /** The note is read again, since the hash may have been renamed or given more time. */
  private static boolean isGone(Transaction transaction, Tables tables, byte[] note) {
    byte[] key = transaction.get(tables.fields(), note);
    if (key == null) {
      return false;
    }
    byte[] header = transaction.get(tables.hashes(), key);
    return header == null || !owns(header, note);
  }

  private static boolean owns(byte[] header, byte[] note) {
    return Arrays.equals(HashHeader.decode(header).id(), FieldKeys.idOf(note));
  }

  private Batch writeIfFull(Batch batch) {
    if (batch.writes().size() < DELETED_AT_ONCE) {
      return batch;
    }
    store.write(batch);
    return new Batch();
  }

  @Override
  public void close() {
    closed.countDown();
  }
}
