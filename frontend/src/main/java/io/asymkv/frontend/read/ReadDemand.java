package io.asymkv.frontend.read;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.fabric.Request;
import io.asymkv.host.Mutex;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/**
 * Decides which tables a front-end wants a read lease on: those whose cached reads far outnumber
 * the notices that it would get. It counts both, window by window. It is thread-safe.
 */
final class ReadDemand {
  private static final long WINDOW_NANOS = MILLISECONDS.toNanos(250);

  /**
   * It takes twice as much to want a lease as to keep wanting it, so that the wish does not flap.
   */
  private static final int READS_TO_KEEP = 4;

  private static final int READS_PER_NOTICE_TO_KEEP = 2;
  private static final int MAX_TABLES = 4 * Request.RenewReadLease.MAX_SUBJECTS;

  /** One table's counts, since its window began. */
  static final class Counts {
    final long table;
    final LongAdder reads = new LongAdder();
    private final LongAdder notices = new LongAdder();
    private long since;

    private Counts(long table, long now) {
      this.table = table;
      this.since = now;
    }

    private boolean pays(int factor) {
      return reads.sum()
          >= factor * Math.max(READS_TO_KEEP, READS_PER_NOTICE_TO_KEEP * notices.sum());
    }

    private void beginWindow(long now) {
      reads.reset();
      notices.reset();
      since = now;
    }
  }

  private final Mutex mutex = new Mutex();
  private final Map<Long, Counts> byTable = new ConcurrentHashMap<>();
  private List<Counts> wanted = List.of();

  /** Counts another front-end's record that writes to a table. */
  void noteForeignWrite(long table) {
    Counts counts = byTable.get(table);
    if (counts != null) {
      counts.notices.increment();
    }
  }

  /** Counts a read that a lease would have answered, and says whether one is now wanted for it. */
  boolean noteUnleasedRead(long table, long now) {
    return mutex.get(
        () -> {
          if (byTable.size() >= MAX_TABLES) {
            byTable.values().retainAll(wanted);
          }
          Counts counts = byTable.computeIfAbsent(table, _ -> new Counts(table, now));
          boolean isWanted = wanted.contains(counts);
          if (!isWanted && now - counts.since > WINDOW_NANOS) {
            counts.beginWindow(now);
          }
          counts.reads.increment();
          if (isWanted || !counts.pays(2) || wanted.size() == Request.RenewReadLease.MAX_SUBJECTS) {
            return false;
          }
          wanted = Stream.concat(wanted.stream(), Stream.of(counts)).toList();
          return true;
        });
  }

  /** The tables that a lease is wanted on. Reads under it must be added to their counts. */
  List<Counts> wanted(long now) {
    return mutex.get(
        () -> {
          for (Counts counts : wanted) {
            if (now - counts.since > WINDOW_NANOS) {
              if (!counts.pays(1)) {
                wanted = wanted.stream().filter(other -> !other.equals(counts)).toList();
              }
              counts.beginWindow(now);
            }
          }
          return wanted;
        });
  }
}
