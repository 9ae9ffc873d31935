package io.asymkv.gateway.keyspace;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.Store;
import io.asymkv.Transaction;
import io.asymkv.gateway.keyspace.Databases.Tables;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Brings a hash's fields into the partition of its key, after a restore into another number of
 * partitions has parted them.
 *
 * <p>No command can change such a hash. Its fields are copied under a new id, and then its header
 * switches over. Every gateway arrives at the same id, and writes only while the header has the old
 * one, so any number can do this at once. The old fields get a note first, by which the {@link
 * Sweeper} removes them, and finishes what a crash has cut off.
 */
final class Relocation {
  private static final int COPIED_BYTES_AT_ONCE = 1 << 20;

  /** Ends a transaction that has met such a hash. It can run again after the relocation. */
  static final class Needed extends RuntimeException {
    private static final long serialVersionUID = 1L;

    final transient Relocation relocation;

    Needed(Relocation relocation) {
      super(null, null, false, false);
      this.relocation = relocation;
    }
  }

  private final Store store;
  private final Tables tables;
  private final byte[] key;
  private final HashHeader from;
  private final HashHeader to;

  Relocation(Databases databases, Tables tables, byte[] key, HashHeader from) {
    this.store = databases.store();
    this.tables = tables;
    this.key = key;
    this.from = from;
    UUID derived = UUID.nameUUIDFromBytes(from.encode());
    byte[] id =
        ByteBuffer.allocate(FieldKeys.ID_BYTES)
            .putLong(derived.getMostSignificantBits())
            .putLong(derived.getLeastSignificantBits())
            .array();
    this.to = new HashHeader(id, from.size(), new FieldKeys(databases.tag(store.partitionOf(key))));
  }

  /** Returns once the key no longer has the old header. The caller is in no transaction. */
  void run() {
    Entry found = tables.hashes().getEntry(key);
    if (found == null || !Arrays.equals(found.value(), from.encode())) {
      return;
    }
    Instant expiresAt = found.expiresAt();
    tables.fields().put(from.layout().note(0, from.id()), key);
    List<Entry> page = new ArrayList<>();
    long bytes = 0;
    try (Cursor fields = tables.fields().scan(from.layout().fields(from.id()))) {
      for (Entry field : fields) {
        page.add(field);
        bytes += field.key().length + field.value().length;
        if (bytes >= COPIED_BYTES_AT_ONCE) {
          ifUnmoved(transaction -> copy(transaction, page));
          page.clear();
          bytes = 0;
        }
      }
    }
    ifUnmoved(
        transaction -> {
          copy(transaction, page);
          switchOver(transaction, expiresAt);
        });
    if (expiresAt != null) {
      tables.fields().delete(from.layout().note(expiresAt.toEpochMilli(), from.id()));
    }
  }

  private void copy(Transaction transaction, List<Entry> fields) {
    for (Entry field : fields) {
      byte[] name = from.layout().nameOf(field.key());
      transaction.put(tables.fields(), to.layout().field(to.id(), name), field.value());
    }
  }

  private void switchOver(Transaction transaction, @Nullable Instant expiresAt) {
    if (expiresAt == null) {
      transaction.put(tables.hashes(), key, to.encode());
    } else {
      transaction.put(tables.hashes(), key, to.encode(), expiresAt);
      transaction.put(tables.fields(), to.layout().note(expiresAt.toEpochMilli(), to.id()), key);
    }
  }

  private void ifUnmoved(Consumer<Transaction> step) {
    store.transact(
        transaction -> {
          if (Arrays.equals(transaction.get(tables.hashes(), key), from.encode())) {
            step.accept(transaction);
          }
          return true;
        });
  }
}
