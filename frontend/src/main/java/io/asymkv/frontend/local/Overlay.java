package io.asymkv.frontend.local;

import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.ListChange;
import io.asymkv.frontend.op.Op;
import io.asymkv.structure.Index;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The committed operations that are not in the indexes yet.
 *
 * <p>{@link #newest} needs no lock. The local state guards everything else.
 */
public final class Overlay {
  private final OpQueue queue = new OpQueue(64);

  /** Only tables that are being scanned pay for an order. */
  private final Map<Long, NavigableMap<byte[], Op.Write>> sorted = new HashMap<>();

  /** Null until a queue or a stack is read. */
  private @Nullable Map<Long, ListChange> lists;

  private long bytes;

  /** The last write to a key, or null. One that has just been folded may still show. */
  public Op.@Nullable Write newest(Key key) {
    return queue.newest(key);
  }

  /** A table's last writes, in the order of its index. */
  public NavigableMap<byte[], Op.Write> sorted(long table, Index index) {
    return sorted.computeIfAbsent(
        table,
        _ -> {
          NavigableMap<byte[], Op.Write> writes = new TreeMap<>(index::compare);
          for (Op op : queue) {
            if (op instanceof Op.Write write && write.key().table() == table) {
              writes.put(write.key().bytes(), write);
            }
          }
          return writes;
        });
  }

  /** What the operations do to a queue or a stack. */
  public ListChange changeOf(long list) {
    if (lists == null) {
      lists = new HashMap<>();
      for (Op op : queue) {
        if (op instanceof Op.OnList onList) {
          ListChange.add(lists, onList);
        }
      }
    }
    return lists.computeIfAbsent(list, _ -> new ListChange());
  }

  /** All operations, oldest first. */
  public Iterable<Op> ops() {
    return queue;
  }

  int size() {
    return queue.size();
  }

  long bytes() {
    return bytes;
  }

  /** The bytes of an operation's key and value. */
  public static int bytesOf(Op op) {
    if (op instanceof Op.Write write) {
      return write.key().bytes().length + write.valueLength() + 1;
    }
    return op instanceof Op.Push push ? bytesOf(push.item()) : 0;
  }

  void add(Op op) {
    queue.append(op);
    bytes += bytesOf(op);
    if (op instanceof Op.Write write) {

      NavigableMap<byte[], Op.Write> ordered =
          sorted.isEmpty() ? null : sorted.get(write.key().table());
      if (ordered != null) {
        ordered.put(write.key().bytes(), write);
      }
    } else if (lists != null && op instanceof Op.OnList onList) {
      ListChange.add(lists, onList);
    }
  }

  /** Drops the operations before a position. */
  void dropBefore(long position) {
    // An order is rebuilt by the next scan. So a table that is no longer scanned stops paying.
    sorted.clear();
    lists = null;
    int count = 0;
    for (; count < queue.size() && queue.get(count).position() < position; count++) {
      bytes -= bytesOf(queue.get(count));
    }
    queue.drop(count);
  }
}
