package io.asymkv.frontend.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.InvalidRequestException;
import io.asymkv.ItemList;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.Table;
import io.asymkv.Transaction;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.table.Kinds;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Puts a backup into a store, through the SDK's own calls, so that keys find their partitions. */
public final class Restore {
  /** The op log would let a backlog grow to more than a small heap holds. */
  private static final long BACKLOG_BYTES = 16 << 20;

  private final Store store;
  private final Runnable awaitFolds;
  private long unfoldedBytes;

  /** The backup's tables that exist so far, by their ids there. */
  private final Map<Long, Target> targets = new HashMap<>();

  /** The kinds of the empty tables and lists that the store had before, by name. */
  private final Map<String, String> emptyKinds = new HashMap<>();

  private final Map<String, Long> newest = new HashMap<>();
  private final Set<Long> dropped = new HashSet<>();
  private final Map<Integer, List<Consumer<Transaction>>> waiting = new TreeMap<>();

  /** A table, or a list with the partition that it lies in. */
  private record Target(
      String name, @Nullable Table table, @Nullable ItemList list, int partition) {}

  private Restore(Store store, Runnable awaitFolds) {
    this.awaitFolds = awaitFolds;
    this.store = store;
  }

  /** Verifies the whole file and that the store is empty, and only then writes. */
  public static void into(Store store, Runnable awaitFolds, Path file) {
    read(file, ops -> ops.forEach(Restore::requireKnownKind));
    Restore restore = new Restore(store, awaitFolds);
    for (Table table : store.tables()) {
      restore.takeOver(table.name(), table.kind(), table.count(KeyRange.all().limit(1)));
    }
    store.lists().forEach(list -> restore.takeOver(list.name(), list.kind(), list.size()));
    try {
      read(file, restore::apply);
    } catch (StoreException e) {
      throw new StoreException(
          "The restore stopped part of the way. Drop the store's tables before another try. "
              + e.getMessage(),
          e);
    }
  }

  private static void read(Path file, Consumer<List<Op>> visitor) {
    try {
      BackupFile.read(file, visitor);
    } catch (NoSuchFileException e) {
      throw new InvalidRequestException("There is no file " + file + ".");
    } catch (IOException e) {
      throw new StoreException("Cannot read the backup " + file + ": " + e.getMessage() + ".", e);
    }
  }

  private static void requireKnownKind(Op op) {
    if (op instanceof Op.Create create && !Kinds.isList(create.kind())) {
      Kinds.named(create.kind());
    }
  }

  private void takeOver(String name, String kind, long entries) {
    if (entries > 0) {
      throw new InvalidRequestException(
          "The store has data in '%s', and a restore needs an empty one. Nothing was changed."
              .formatted(name));
    }
    emptyKinds.put(name, kind);
  }

  private static @Nullable ItemList listOf(Store store, String name, String kind) {
    return switch (kind) {
      case Kinds.QUEUE -> store.queue(name);
      case Kinds.STACK -> store.stack(name);
      default -> null;
    };
  }

  private void apply(List<Op> ops) {
    for (Op op : ops) {
      switch (op) {
        case Op.Write write -> write(write);
        case Op.OnList change -> change(change);
        case Op.Create create -> create(create);
        case Op.Drop drop -> drop(drop.table());
      }
    }
    commit();
    if (unfoldedBytes >= BACKLOG_BYTES) {
      awaitFolds.run();
      unfoldedBytes = 0;
    }
  }

  private void write(Op.Write write) {
    Target target = targets.get(write.key().table());
    Table table = target == null ? null : target.table();
    if (table == null) {
      return;
    }
    byte[] key = write.key().bytes();
    unfoldedBytes += key.length + write.valueLength();
    Instant expiresAt = Expiry.toInstant(write.deadline());
    later(
        store.partitionOf(key),
        tx -> {
          if (write.isDelete()) {
            tx.delete(table, key);
          } else if (expiresAt == null) {
            tx.put(table, key, write.copyValue());
          } else {
            tx.put(table, key, write.copyValue(), expiresAt);
          }
        });
  }

  private void change(Op.OnList change) {
    Target target = targets.get(change.table());
    ItemList list = target == null ? null : target.list();
    if (target != null && list != null) {
      unfoldedBytes += change instanceof Op.Push push ? push.item().valueLength() : 0;
      later(
          target.partition(),
          change instanceof Op.Push push
              ? tx -> tx.push(list, push.item().copyValue())
              : tx -> tx.pop(list));
    }
  }

  /**
   * Of two tables with one name, the newer has the higher id. The older was dropped, even if that
   * happened between the copies of two partitions, and so is not in the file.
   */
  private void create(Op.Create create) {
    String name = create.name();
    Long existing = newest.get(name);
    if (dropped.contains(create.table()) || (existing != null && existing >= create.table())) {
      return;
    }
    if (existing != null) {
      drop(existing);
    }
    newest.put(name, create.table());
    if (!emptyKinds.getOrDefault(name, create.kind()).equals(create.kind())) {
      store.dropTable(name);
    }
    ItemList list = listOf(store, name, create.kind());
    Table table = list != null ? null : store.createTable(name, create.kind());
    targets.put(
        create.table(), new Target(name, table, list, store.partitionOf(name.getBytes(UTF_8))));
  }

  private void drop(long id) {
    commit();
    dropped.add(id);
    Target target = targets.remove(id);
    if (target != null) {
      store.dropTable(target.name());
    }
  }

  private void later(int partition, Consumer<Transaction> step) {
    waiting.computeIfAbsent(partition, _ -> new ArrayList<>()).add(step);
  }

  private void commit() {
    for (List<Consumer<Transaction>> steps : waiting.values()) {
      store.transact(
          tx -> {
            steps.forEach(step -> step.accept(tx));
            return steps;
          });
    }
    waiting.clear();
  }
}
