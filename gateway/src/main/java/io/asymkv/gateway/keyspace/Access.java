package io.asymkv.gateway.keyspace;

import static java.util.Objects.requireNonNull;

import io.asymkv.Cursor;
import io.asymkv.KeyRange;
import io.asymkv.LimitExceededException;
import io.asymkv.Table;
import io.asymkv.Transaction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A command's way to the databases, inside a transaction or outside. It is for one thread. */
public final class Access {
  private static final long MAX_READ_BYTES = 256 << 20;

  /** What an item of a reply costs in memory beside its bytes. */
  private static final int ITEM_BYTES = 40;

  final Databases databases;

  /** Whether the pool is full, so that a command should add nothing to it that it can avoid. */
  final boolean poolFull;

  private final @Nullable Transaction transaction;
  private boolean opensTables = true;
  private long readBytes;

  public Access(Databases databases, boolean poolFull) {
    this(databases, poolFull, null);
  }

  public Access(Databases databases, boolean poolFull, @Nullable Transaction transaction) {
    this.databases = databases;
    this.poolFull = poolFull;
    this.transaction = transaction;
  }

  /** An access that refuses a database whose tables are not open, as opening them takes time. */
  public static Access withoutWaiting(Databases databases, Transaction transaction) {
    Access access = new Access(databases, false, transaction);
    access.opensTables = false;
    return access;
  }

  /** Runs a body in this transaction, or else in a new one. It may run more than once. */
  public <T> T atomically(Function<Access, T> body) {
    if (transaction != null) {
      return body.apply(this);
    }
    while (true) {
      try {
        return databases.store().transact(tx -> body.apply(new Access(databases, poolFull, tx)));
      } catch (Relocation.Needed needed) {
        needed.relocation.run();
      }
    }
  }

  /** A database's single keys. It needs a transaction. */
  public Keyspace keys(int database) {
    if (!opensTables && !databases.isOpen(database)) {
      throw new IllegalStateException("The database is not open.");
    }
    return new Keyspace(this, database, requireNonNull(transaction));
  }

  /** A database as a whole. */
  public DatabaseScanner scanner(int database) {
    return new DatabaseScanner(this, database);
  }

  /** Whether anyone has used a database. */
  public boolean exists(int database) {
    return databases.exists(database);
  }

  Cursor scan(Table table, KeyRange range) {
    return transaction == null ? table.scan(range) : transaction.scan(table, range);
  }

  long count(Table table) {
    if (transaction == null) {
      return table.count(KeyRange.all());
    }
    long count = 0;
    try (Cursor entries = transaction.scan(table, KeyRange.all())) {
      for (var _ : entries) {
        count++;
      }
    }
    return count;
  }

  /** The memory that what was read may take in replies. */
  public long readBytes() {
    return readBytes;
  }

  /** Counts an item that may go into a reply, and ends a command that gathers too much. */
  void charge(int bytes) {
    readBytes += ITEM_BYTES + bytes;
    if (readBytes > MAX_READ_BYTES) {
      throw new LimitExceededException(
          "The command reads more than 256 MiB. Ask for less at a time, as SCAN and HSCAN do.");
    }
  }
}
