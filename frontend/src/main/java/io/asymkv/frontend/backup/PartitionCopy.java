package io.asymkv.frontend.backup;

import io.asymkv.Entry;
import io.asymkv.NoSuchTableException;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.format.LogRecord;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.op.OpCodec;
import io.asymkv.frontend.read.Items;
import io.asymkv.frontend.read.ListReader;
import io.asymkv.frontend.read.Reader;
import io.asymkv.frontend.read.ScanPage;
import io.asymkv.frontend.read.ScanRange;
import io.asymkv.frontend.table.Kinds;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.host.Host;
import io.asymkv.structure.Index;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Copies one partition while it takes writes, and holds nobody up.
 *
 * <p>Each page of a scan is exact as of some op-log position. It goes into the file after all
 * operations before that position, and before all later ones. So whatever a page has missed, the
 * file says later, and the whole is the partition as of the last position copied.
 */
final class PartitionCopy {
  private static final int PAGE_ENTRIES = 2048;

  private final Host host;
  private final Reader reader;
  private final RetryingConnection connection;
  private final BackupFile.Sink sink;
  private final long timeoutNanos;

  /** The lists that have been begun. What happens to the others shows in their first page. */
  private final Map<Long, ListCopy> lists = new HashMap<>();

  /** The ids of the partition's tables by name, as of the position. */
  private final Map<String, Long> tableIds = new HashMap<>();

  private long position;

  PartitionCopy(
      Backup.Source source,
      RetryingConnection connection,
      BackupFile.Sink sink,
      long timeoutNanos) {
    this.host = source.endpoint().host();
    this.reader = source.reader();
    this.connection = connection;
    this.sink = sink;
    this.timeoutNanos = timeoutNanos;
  }

  void run() {
    LocalState.State start = reader.catchUp();
    position = start.applied();
    Collection<TableInfo> tables = start.catalog().all();
    tables.forEach(table -> create(table.id(), table.name(), table.kind()));
    for (TableInfo table : tables) {
      try {
        if (table.isList()) {
          copyList(table);
        } else {
          copyTable(table);
        }
      } catch (NoSuchTableException dropped) {
        followTo(reader.catchUp().applied());
      }
    }
  }

  private void copyTable(TableInfo table) {
    Index index = Kinds.named(table.kind());
    for (ScanRange rest = ScanRange.ALL; rest != null; ) {
      Reader.AsOf<ScanPage> page =
          reader.page(table, index, rest, PAGE_ENTRIES, true, Reader.CURRENT);
      followTo(page.state().applied());
      for (Entry entry : page.value().entries()) {
        Key key = new Key(table.id(), entry.key());
        OpCodec.write(sink.next(), key, entry.value(), Expiry.at(entry.expiresAt()));
      }
      rest = page.value().rest();
    }
  }

  private void copyList(TableInfo list) {
    Reader.AsOf<Items> ends = reader.items(list, new ListReader.From(0, 0), Reader.CURRENT);
    followTo(ends.state().applied());
    ListCopy copy = new ListCopy(list.id(), ends.value().first(), ends.value().end());
    lists.put(list.id(), copy);
    while (!copy.isComplete()) {
      long wanted = copy.nextOrdinal();
      Reader.AsOf<Items> page =
          reader.items(list, new ListReader.From(wanted, PAGE_ENTRIES), Reader.CURRENT);
      followTo(page.state().applied());
      copy.addPage(Math.max(wanted, page.value().first()), page.value().values());
    }
  }

  /** Copies the op log up to the end of a record. */
  private void followTo(long end) {
    while (position < end) {
      Request.Follow request = new Request.Follow(position, 0);
      Deadline deadline = Deadline.after(host, timeoutNanos);
      for (LogRecord record : connection.call(request, Reply.Records.class, deadline).records()) {
        if (record.position() < end) {
          OpCodec.decode(record.position(), record.time(), record.payload()).forEach(this::copy);
          position = record.end();
        }
      }
    }
  }

  private void copy(Op op) {
    switch (op) {
      case Op.Write write ->
          OpCodec.write(
              sink.next(),
              write.key(),
              write.isDelete() ? null : write.copyValue(),
              new Expiry(write.deadline(), false));
      case Op.OnList change -> {
        ListCopy list = lists.get(change.table());
        if (list != null) {
          list.follow(change);
        }
      }
      case Op.Create create -> {
        if (takesEffect(create)) {
          create(create.table(), create.name(), create.kind());
          if (Kinds.isList(create.kind())) {
            lists.put(create.table(), new ListCopy(create.table(), 0, 0));
          }
        }
      }
      case Op.Drop drop -> {
        tableIds.values().remove(drop.table());
        OpCodec.drop(sink.next(), drop.table());
      }
    }
  }

  /** It may have lost a race for its name, or repeat a share that is there already. */
  private boolean takesEffect(Op.Create create) {
    Long existing = tableIds.get(create.name());
    return existing == null || (create.replaces() && existing < create.table());
  }

  private void create(long id, String name, String kind) {
    tableIds.put(name, id);
    OpCodec.create(sink.next(), id, name, kind);
  }

  /**
   * Keeps the file's copy of a queue or a stack equal to the list's oldest items.
   *
   * <p>Pushes and pops cannot be applied twice, as puts can. So only those that touch the copied
   * part go into the file, and a page is taken only from where that part ends.
   */
  private final class ListCopy {
    private final long list;

    // The list has the ordinals from first to end, and the file those from first to copied.
    private long first;
    private long copied;
    private long end;

    ListCopy(long list, long first, long end) {
      this.list = list;
      this.first = first;
      this.copied = first;
      this.end = end;
    }

    boolean isComplete() {
      return copied == end;
    }

    long nextOrdinal() {
      return copied;
    }

    /** Adds the part of a page that continues the copy. The page must be as of the last change. */
    void addPage(long firstOrdinal, List<byte[]> items) {
      while (copied >= firstOrdinal && copied - firstOrdinal < items.size()) {
        OpCodec.push(sink.next(), list, items.get((int) (copied++ - firstOrdinal)));
      }
    }

    void follow(Op.OnList change) {
      switch (change) {
        case Op.Push push -> {
          if (isComplete()) {
            OpCodec.push(sink.next(), list, push.item().copyValue());
            copied++;
          }
          end++;
        }
        case Op.Pop pop when pop.newest() -> {
          if (isComplete()) {
            OpCodec.pop(sink.next(), list, true);
            copied--;
          }
          end--;
        }
        case Op.Pop _ -> {
          if (first < copied) {
            OpCodec.pop(sink.next(), list, false);
          }
          copied = Math.max(copied, ++first);
        }
      }
    }
  }
}
