package io.asymkv.frontend.local;

import io.asymkv.fabric.Reply;
import io.asymkv.format.ConflictWindow;
import io.asymkv.format.LogRecord;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.op.OpCodec;
import io.asymkv.frontend.table.TableInfo;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * The op log as far as a front-end has taken it in: the tables that exist, the overlay, and what
 * was written lately. The local state guards it.
 */
final class AppliedLog {
  final Overlay overlay = new Overlay();
  private final ConflictWindow window = new ConflictWindow();
  private int windowUsers;
  private long applied = -1;
  private long stamp;
  private long writesEnd;
  private Catalog catalog = Catalog.of(View.NONE);
  private long ownClient;
  private LongConsumer onForeignWrite = table -> {};

  void onForeignWrite(long client, LongConsumer listener) {
    ownClient = client;
    onForeignWrite = listener;
  }

  /** The end of the last record that it has taken in. */
  long applied() {
    return applied;
  }

  LocalState.State stateWith(View view) {
    return new LocalState.State(
        applied, stamp, writesEnd, catalog, view, overlay.size(), overlay.bytes());
  }

  /** Takes in the records of a reply, which leads to a view. */
  void follow(Reply.Header header, Reply.Changes changes, View view) {
    long from = 0;
    if (changes.recordsFrom() > applied) {
      // The records in between are folded, and so is a part of the first one, perhaps.
      from = view.folded();
      applied = changes.recordsFrom();
      catalog = Catalog.of(view);
      window.addEverything(Math.max(applied, view.folded()));
    }
    for (LogRecord record : changes.records()) {
      if (record.position() == applied) {
        apply(
            record.position(), record.time(), record.payload(), from, record.client() != ownClient);
      }
    }
    if (applied == header.committed()) {
      stamp = header.stamp();
    }
  }

  /**
   * Applies a record.
   *
   * @param from the catalog has the operations before this position already
   */
  void apply(long position, long time, byte[] payload, long from, boolean foreign) {
    long end = position + LogRecord.footprint(payload.length);
    if (payload.length > 0) {
      List<Op> ops = OpCodec.decode(position, time, payload);
      noteConflicts(ops, end);
      if (foreign) {
        reportTables(ops);
      }
      for (Op op : ops) {
        if (op.position() >= from) {
          apply(op);
        }
      }
      writesEnd = end;
    }
    applied = end;
    stamp = Math.max(stamp, time);
  }

  private void reportTables(List<Op> ops) {
    long last = 0;
    for (Op op : ops) {
      long table =
          switch (op) {
            case Op.Write write -> write.key().table();
            case Op.OnList onList -> onList.table();
            default -> last;
          };
      if (table != last) {
        onForeignWrite.accept(table);
        last = table;
      }
    }
  }

  /** Only what takes effect enters the overlay, so a fold need not judge anything again. */
  private void apply(Op op) {
    switch (op) {
      case Op.Write write -> {
        if (catalog.contains(write.key().table())) {
          overlay.add(write);
        }
      }
      case Op.OnList onList -> {
        if (catalog.contains(onList.table())) {
          overlay.add(onList);
        }
      }
      case Op.Create create -> {
        TableInfo existing = catalog.find(create.name());
        if (existing != null && create.replaces() && existing.id() < create.table()) {
          apply(new Op.Drop(create.position(), create.time(), existing.id()));
        }
        if (catalog.find(create.name()) == null) {
          catalog = catalog.with(new TableInfo(create.table(), create.name(), create.kind()));
          overlay.add(create);
        }
      }
      case Op.Drop drop -> {
        if (catalog.contains(drop.table())) {
          catalog = catalog.without(drop.table());
          overlay.add(drop);
        }
      }
    }
  }

  private void noteConflicts(List<Op> ops, long end) {
    if (windowUsers == 0) {
      window.addEverything(end);
      return;
    }
    for (Op op : ops) {
      if (op instanceof Op.Write write) {
        window.add(write.key().hash(), end);
        window.add(Hashes.ofTable(write.key().table()), end);
      } else if (op instanceof Op.OnList onList) {
        window.add(Hashes.ofTable(onList.table()), end);
        if (op instanceof Op.Pop) {
          window.add(Hashes.ofFront(onList.table()), end);
        }
      } else if (op instanceof Op.Drop) {
        window.addEverything(end);
      }
    }
  }

  void trackConflicts(boolean start) {
    windowUsers += start ? 1 : -1;
  }

  boolean anyWrittenSince(long[] hashes, int count, long position) {
    return window.anyWrittenSince(hashes, count, position);
  }
}
