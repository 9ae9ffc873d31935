package io.asymkv.frontend.local;

import static java.util.Objects.requireNonNull;

import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.Op;
import java.util.AbstractList;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Operations, oldest first, with an index from each key to its last write. One thread at a time
 * calls its methods, except that {@link #newest} needs no lock.
 *
 * <p>Operations are numbered as they come, and lie in a ring. The writes whose keys share a bucket
 * are chained by those numbers, from the newest down, and a chain ends at a number that has left
 * the queue. So an operation costs the index no object when it comes, and no work when it leaves. A
 * {@code ConcurrentHashMap} would cost both, for every write.
 */
final class OpQueue extends AbstractList<Op> {
  private volatile Ring ring;

  /** The oldest operation's number. It rises before any place is cleared or reused. */
  private volatile long first = 1;

  private volatile long end = 1;

  /** Makes a queue that has room for a power of two, and grows. */
  OpQueue(int capacity) {
    ring = new Ring(capacity);
  }

  @Override
  public int size() {
    return (int) (end - first);
  }

  @Override
  public Op get(int index) {
    return requireNonNull(ring.opAt(first + Objects.checkIndex(index, size())));
  }

  /** The last write to a key that is in the queue, or null. */
  Op.@Nullable Write newest(Key key) {
    while (true) {
      long from = first;
      if (from == end) {
        // The index may have grown large, and a look at it would miss the processor's caches.
        return null;
      }
      Ring seen = ring;
      long head = seen.head(key);
      Op.Write write = null;
      for (long at = head; at >= from && write == null && first == from; at = seen.older(at)) {
        write = seen.writeAt(at, key);
      }
      // A newer write takes the one that it replaces out of the chain, perhaps before this got
      // there.
      if ((write != null || seen.head(key) == head) && first == from) {
        return write;
      }
    }
  }

  void append(Op op) {
    if (size() == ring.capacity) {
      Ring larger = new Ring(2 * size());
      for (int i = 0; i < size(); i++) {
        larger.put(first + i, get(i), first);
      }
      ring = larger;
    }
    long number = end;
    end = number + 1;
    ring.put(number, op, first);
  }

  /** Removes so many of the oldest operations. */
  void drop(int count) {
    long from = first;
    first = from + count;
    for (long number = from; number < from + count; number++) {
      ring.clear(number);
    }
  }

  private static final class Ring {
    final int capacity;

    /** For each bucket, the number of its newest write. */
    private final AtomicLongArray heads;

    private final AtomicReferenceArray<@Nullable Op> ops;

    /** For each place, its key's hash and then the next number in its chain: one cache line. */
    private final AtomicLongArray links;

    Ring(int capacity) {
      this.capacity = capacity;
      this.heads = new AtomicLongArray(2 * capacity);
      this.ops = new AtomicReferenceArray<>(capacity);
      this.links = new AtomicLongArray(2 * capacity);
    }

    long head(Key key) {
      return heads.getAcquire(bucket(key));
    }

    long older(long number) {
      return links.getAcquire(2 * place(number) + 1);
    }

    @Nullable Op opAt(long number) {
      return ops.getAcquire(place(number));
    }

    /** The operation with that number, if it writes the key. */
    Op.@Nullable Write writeAt(long number, Key key) {
      return links.getAcquire(2 * place(number)) == key.hash()
              && opAt(number) instanceof Op.Write write
              && write.key().equals(key)
          ? write
          : null;
    }

    /** A chain has each key once, or a hot key would slow down the others in its bucket. */
    void put(long number, Op op, long first) {
      ops.setRelease(place(number), op);
      if (op instanceof Op.Write write) {
        Key key = write.key();
        links.setRelease(2 * place(number), key.hash());
        link(number, head(key));
        heads.setRelease(bucket(key), number);
        for (long newer = number; older(newer) >= first; newer = older(newer)) {
          if (writeAt(older(newer), key) != null) {
            link(newer, older(older(newer)));
            return;
          }
        }
      }
    }

    void clear(long number) {
      ops.setRelease(place(number), null);
    }

    private void link(long number, long older) {
      links.setRelease(2 * place(number) + 1, older);
    }

    private int place(long number) {
      return (int) number & (capacity - 1);
    }

    private int bucket(Key key) {
      return key.hashCode() & (2 * capacity - 1);
    }
  }
}
