package io.asymkv.backend.log;

import io.asymkv.backend.medium.Medium;
import io.asymkv.format.LogRecord;
import io.asymkv.host.Mutex;
import java.util.function.LongPredicate;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;

/**
 * Remembers where a log's newest durable records are, to notice that an older copy has been written
 * over its file.
 *
 * <p>The very last record does not do. The log goes on after such an overwrite, and its next flush
 * writes the whole last page again. So a look also takes in the last record of an earlier page, as
 * it is now and as it was at the look before.
 *
 * <p>One thread at a time notes and forgets. Any may look.
 */
final class NewestRecords {
  private static final long NONE = -1;

  private record Positions(long onEarlierPage, long last) {}

  private final Ring ring;
  private final Mutex looking = new Mutex();
  private volatile Positions newest = new Positions(NONE, NONE);
  private long atLastLook = NONE;

  NewestRecords(Ring ring) {
    this.ring = ring;
  }

  /** Notes a record that is durable, and ends the log. */
  void note(LogRecord record) {
    long position = record.position();
    boolean endsPage = pageOf(position) < pageOf(record.end());
    newest = new Positions(endsPage ? position : newest.onEarlierPage(), position);
  }

  private static long pageOf(long position) {
    return position / Medium.PAGE_BYTES;
  }

  /** Forgets all, before the log erases some. */
  void forget() {
    looking.run(
        () -> {
          newest = new Positions(NONE, NONE);
          atLastLook = NONE;
        });
  }

  /** Whether the medium still has them, but for any that the log's tail has come round to. */
  boolean arePresent(LongSupplier tail) {
    return looking.get(
        () -> {
          Positions now = newest;
          LongPredicate isPresent =
              at -> at == NONE || ring.hasHeaderAt(at) || tail.getAsLong() - at > ring.span();
          LongStream positions = LongStream.of(atLastLook, now.onEarlierPage(), now.last());
          boolean present = positions.distinct().allMatch(isPresent);
          if (present) {
            atLastLook = now.onEarlierPage() == NONE ? now.last() : now.onEarlierPage();
          }
          return present;
        });
  }
}
