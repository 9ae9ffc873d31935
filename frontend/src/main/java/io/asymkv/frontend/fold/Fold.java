package io.asymkv.frontend.fold;

import static java.util.Objects.requireNonNull;

import io.asymkv.format.FoldRecord;
import io.asymkv.frontend.local.View;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.ListChange;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.table.Cell;
import io.asymkv.frontend.table.Kinds;
import io.asymkv.frontend.table.LargeValues;
import io.asymkv.frontend.table.StoredTable;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.index.list.PagedList;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** One fold: it applies operations to the tables of a view, and collects what that changes. */
final class Fold {
  private static final byte[] UNBOUND = new byte[0];

  /** What an index makes for one vector is garbage before the collector has to copy it. */
  private static final int VECTOR_UPDATES = 1024;

  private final FoldMemory memory;
  private final SortedMap<Long, StoredTable> before;
  private final SortedMap<Long, StoredTable> tables;
  private boolean changed;

  Fold(FoldMemory memory, View view) {
    this.memory = memory;
    this.before = view.tables();
    this.tables = new TreeMap<>(before);
  }

  Memory memory() {
    return memory;
  }

  /** The tables as they are so far, dropped ones too. */
  Collection<StoredTable> tables() {
    return tables.values();
  }

  /** Whether anything has been done to any table. */
  boolean hasChanges() {
    return changed;
  }

  /**
   * Applies operations, in each table's order. It says no, and is of no further use, once it holds
   * more than so many bytes.
   */
  boolean apply(List<Op> ops, long limitBytes) {
    Map<Long, List<Op.Write>> writes = new LinkedHashMap<>();
    Map<Long, ListChange> lists = new LinkedHashMap<>();
    for (Op op : ops) {
      switch (op) {
        case Op.Write write ->
            writes.computeIfAbsent(write.key().table(), _ -> new ArrayList<>()).add(write);
        case Op.OnList onList -> ListChange.add(lists, onList);
        case Op.Create create -> {
          // A partition can be told of a table again while it still frees the dropped one.
          while (tables.containsKey(create.table())) {
            Reaper.shrink(this, table(create.table()), Integer.MAX_VALUE);
          }
          TableInfo info = new TableInfo(create.table(), create.name(), create.kind());
          long anchor =
              info.isList() ? PagedList.create(memory) : Kinds.named(info.kind()).create(memory);
          update(new StoredTable(info, anchor, Expiry.NEVER, false));
        }
        case Op.Drop drop -> {
          writes.remove(drop.table());
          lists.remove(drop.table());
          update(table(drop.table()).asDropped());
        }
      }
    }
    for (Map.Entry<Long, List<Op.Write>> ofTable : writes.entrySet()) {
      long id = ofTable.getKey();
      List<Op.Write> sorted = KeyOrder.lastOfEach(ofTable.getValue(), table(id).index());
      for (int from = 0; from < sorted.size(); from += VECTOR_UPDATES) {
        write(table(id), sorted.subList(from, Math.min(sorted.size(), from + VECTOR_UPDATES)));
        memory.releaseLeaves();
        if (memory.heldBytes() > limitBytes) {
          return false;
        }
      }
    }
    lists.forEach((id, change) -> write(table(id), change));
    return true;
  }

  private StoredTable table(long id) {
    return requireNonNull(tables.get(id));
  }

  private void write(StoredTable table, List<Op.Write> writes) {
    List<Index.Update> updates = new ArrayList<>(writes.size());
    long earliest = table.earliestDeadline();
    for (Op.Write write : writes) {
      updates.add(new Index.Update(write.key().bytes(), write.isDelete() ? null : cellOf(write)));
      earliest = write.isDelete() ? earliest : Math.min(earliest, write.deadline());
    }
    change(table, updates);
    update(table.withEarliestDeadline(earliest));
  }

  /** Pushes that pops have cancelled go no further than this. */
  private void write(StoredTable table, ListChange change) {
    PagedList list = new PagedList(memory, table.anchor());
    long cancelled = Math.max(0, change.oldestPopped() - list.size());
    displace(
        displaced -> {
          list.removeNewest(change.newestPopped(), displaced);
          list.removeOldest(change.oldestPopped(), displaced);
        });
    list.append(change.pushed().stream().skip(cancelled).map(this::cellOf).toList());
  }

  private byte[] cellOf(Op.Write put) {
    boolean large = put.valueLength() > Cell.SMALL_VALUE_BYTES;
    return Cell.encode(
        put, large ? LargeValues.write(memory, put, memory::allocateLogged) : Memory.NONE);
  }

  /** Updates an index, and frees the large values that this displaces. */
  void change(StoredTable table, List<Index.Update> updates) {
    if (updates.isEmpty()) {
      return;
    }
    Index index = table.index();
    Runnable change =
        () -> displace(displaced -> index.apply(memory, table.anchor(), updates, displaced));
    if (index.isMultiVersion()) {
      memory.retiring(table.info().id(), change);
    } else {
      change.run();
    }
  }

  /** Runs a change that reports the cells that it removes, and frees their large values. */
  void displace(Consumer<Consumer<byte[]>> change) {
    changed = true;
    List<Cell> large = new ArrayList<>();
    change.accept(
        bytes -> {
          Cell cell = Cell.decode(bytes);
          if (cell.isLarge()) {
            large.add(cell);
          }
        });
    for (Cell cell : large) {
      for (long block : LargeValues.blocksOf(memory, cell)) {
        memory.free(block);
      }
    }
  }

  void update(StoredTable table) {
    changed |= !table.equals(tables.put(table.info().id(), table));
  }

  /** Frees a dropped table that has no entries left. */
  void destroy(StoredTable table) {
    if (table.info().isList()) {
      new PagedList(memory, table.anchor()).destroy();
    } else {
      table.index().destroy(memory, table.anchor());
    }
    tables.remove(table.info().id());
    changed = true;
  }

  FoldRecord finish(long folded) {
    before.forEach(
        (id, table) -> {
          if (!tables.containsKey(id)) {
            memory.bind(table.boundName(), UNBOUND);
          }
        });
    tables.forEach(
        (id, table) -> {
          if (!table.equals(before.get(id))) {
            memory.bind(table.boundName(), table.encode());
          }
        });
    return memory.finish(folded);
  }
}
