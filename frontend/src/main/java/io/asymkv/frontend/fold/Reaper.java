package io.asymkv.frontend.fold;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.frontend.local.View;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.read.ScanRange;
import io.asymkv.frontend.table.Cell;
import io.asymkv.frontend.table.StoredTable;
import io.asymkv.host.Host;
import io.asymkv.index.list.PagedList;
import io.asymkv.structure.Index;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Gives back the space of dropped tables and expired entries, a little with each fold.
 *
 * <p>It removes what it finds in the index as that fold leaves it, so it can never take a newer
 * version of a key for the expired one. Tables are swept one at a time, once the earliest deadline
 * in them has passed, and each rests for several times as long as its sweep took. Its progress is
 * only in memory, and a new fold loop starts over. It belongs to the fold loop.
 */
final class Reaper {
  private static final int PAGE_ENTRIES = 1024;
  private static final int PAGE_BYTES = 4 << 20;
  private static final long LEAST_REST_NANOS = SECONDS.toNanos(1);
  private static final int REST_FACTOR = 4;

  /** A sweep so far, with the earliest deadline that will be left behind it. */
  private record Sweep(long table, ScanRange rest, long earliest, long beganAt) {}

  private final Host host;
  private final Predicate<StoredTable> allowed;
  private final Map<Long, Long> restingUntil = new HashMap<>();
  private @Nullable Sweep sweep;

  Reaper(Host host, Predicate<StoredTable> allowed) {
    this.host = host;
    this.allowed = allowed;
  }

  /** Forgets the sweep, because a fold that it counted on was not committed. */
  void reset() {
    sweep = null;
  }

  /** The time that a stamp must reach for there to be work: 0 if there is some now. */
  long dueAt(View view) {
    long now = host.nanoTime();
    restingUntil.values().removeIf(until -> now - until >= 0);
    long due = sweep != null ? 0 : Expiry.NEVER;
    for (StoredTable table : view.tables().values()) {
      if (allowed.test(table)) {
        due = Math.min(due, table.dropped() ? 0 : dueAt(table));
      }
    }
    return due;
  }

  private long dueAt(StoredTable table) {
    return restingUntil.containsKey(table.info().id()) ? Expiry.NEVER : table.earliestDeadline();
  }

  /** Does one step, in a fold that has applied its input. */
  void step(Fold fold, FoldInput input, int maxEntries) {
    if (sweep != null) {
      long earliest = sweep.earliest();
      for (Op op : input.ops()) {
        if (op instanceof Op.Write write && write.key().table() == sweep.table()) {
          earliest = Math.min(earliest, write.deadline());
        }
      }
      sweep = new Sweep(sweep.table(), sweep.rest(), earliest, sweep.beganAt());
    }
    Sweep running = sweep;
    StoredTable next = null;
    for (StoredTable table : fold.tables()) {
      if (!allowed.test(table)) {
        continue;
      }
      if (table.dropped()) {
        shrink(fold, table, maxEntries);
        return;
      }
      if (running != null ? table.info().id() == running.table() : dueAt(table) <= input.stamp()) {
        next = table;
      }
    }
    sweep = null;
    if (next != null) {
      Sweep begun = new Sweep(next.info().id(), ScanRange.ALL, Expiry.NEVER, host.nanoTime());
      sweepPage(fold, next, running != null ? running : begun, input.stamp(), maxEntries);
    }
  }

  /** Removes some entries of a dropped table, or the table if it has none. */
  static void shrink(Fold fold, StoredTable table, int maxEntries) {
    if (table.info().isList()) {
      PagedList list = new PagedList(fold.memory(), table.anchor());
      long count = Math.min(list.size(), Math.min(maxEntries, PAGE_ENTRIES));
      fold.displace(displaced -> list.removeOldest(count, displaced));
      if (list.size() == 0) {
        fold.destroy(table);
      }
      return;
    }
    ExpiredEntries expired = new ExpiredEntries(Expiry.NEVER, maxEntries);
    ScanRange.ALL.scan(fold.memory(), table, PAGE_ENTRIES, expired);
    if (expired.removals.isEmpty()) {
      fold.destroy(table);
    } else {
      fold.change(table, expired.removals);
    }
  }

  private void sweepPage(Fold fold, StoredTable table, Sweep soFar, long stamp, int maxEntries) {
    ExpiredEntries expired = new ExpiredEntries(stamp, maxEntries);
    soFar.rest().scan(fold.memory(), table, PAGE_ENTRIES, expired);
    fold.change(table, expired.removals);
    long earliest = Math.min(soFar.earliest(), expired.earliestLeft);
    if (expired.stoppedAt != null) {
      sweep =
          new Sweep(soFar.table(), soFar.rest().past(expired.stoppedAt), earliest, soFar.beganAt());
    } else {
      fold.update(table.withEarliestDeadline(earliest));
      long now = host.nanoTime();
      long rest = Math.max(LEAST_REST_NANOS, REST_FACTOR * (now - soFar.beganAt()));
      restingUntil.put(soFar.table(), now + rest);
    }
  }

  /** Picks the entries of one page whose deadlines a stamp has reached. */
  private static final class ExpiredEntries implements Index.Visitor {
    final List<Index.Update> removals = new ArrayList<>();
    private final long stamp;
    private int entriesLeft;
    private long bytes;
    long earliestLeft = Expiry.NEVER;
    byte @Nullable [] stoppedAt;

    ExpiredEntries(long stamp, int maxEntries) {
      this.stamp = stamp;
      this.entriesLeft = Math.min(maxEntries, PAGE_ENTRIES);
    }

    @Override
    public boolean visit(byte[] key, byte[] encoded) {
      Cell cell = Cell.decode(encoded);
      if (cell.deadline() <= stamp) {
        removals.add(new Index.Update(key, null));
        bytes += cell.valueLength() / 64;
      } else {
        earliestLeft = Math.min(earliestLeft, cell.deadline());
      }
      bytes += key.length;
      if (--entriesLeft == 0 || bytes >= PAGE_BYTES) {
        stoppedAt = key;
      }
      return stoppedAt == null;
    }
  }
}
