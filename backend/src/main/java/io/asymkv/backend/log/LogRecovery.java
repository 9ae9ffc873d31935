package io.asymkv.backend.log;

import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.MixedAges;
import io.asymkv.format.Limits;
import io.asymkv.format.LogRecord;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.LongToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Finds the end of a log. The first position without a good record is one of these:
 *
 * <pre>
 * found there                                   and                            means
 * a record of an earlier lap or epoch, or junk  nothing says it was durable    the end
 * anything but its record                       the checkpoint says it was     damage
 * anything but its record                       it counts as committed         damage
 * anything but its record                       a later record says it was     damage
 * anything but its record                       the data area has seen it      damage, or an old log
 * a record of an epoch after the checkpoint's                                  an old checkpoint
 * records of a later lap                        the record before is gone      an old checkpoint
 * </pre>
 *
 * Damage is mended with another copy's record, if there is one. No crash leaves an old checkpoint:
 * an epoch is in it before any of its records is written, and a lap before it reuses any space.
 *
 * <p>Good records beyond the end belong to the flush that was torn, and nobody was told of them.
 * They stay in the ring, and never count: a new epoch begins before their positions are used again.
 */
public final class LogRecovery {
  /** How far beyond its start an empty log is searched for a later lap. */
  private static final int LAP_SEARCH_BYTES = 64 << 10;

  private final Ring ring;
  private final LongToIntFunction epochAt;
  private final LongFunction<@Nullable LogRecord> otherCopies;
  private Ring.Reader reader;
  private long replayed;
  private String replayedInto = "";

  /**
   * Prepares to read a log, with the epoch that the pool's history gives for each position. Its
   * other copies, if it has any, may have the record for a position.
   */
  public LogRecovery(
      Medium medium, LongToIntFunction epochAt, LongFunction<@Nullable LogRecord> otherCopies) {
    this.otherCopies = otherCopies;
    this.ring = new Ring(medium);
    this.reader = ring.new Reader();
    this.epochAt = epochAt;
  }

  /** Notes that the log was replayed up to a position, into the data area of that name. */
  public LogRecovery expecting(long position, String data) {
    replayed = position;
    replayedInto = data;
    return this;
  }

  /**
   * Shows each record from the checkpoint on to a visitor, and returns the log, ready for more.
   *
   * @param closedCleanly whether nothing was appended after the checkpoint
   */
  public Log recover(LogMarks marks, boolean closedCleanly, Consumer<LogRecord> visitor) {
    if (replayed > marks.start() + ring.span()) {
      throw MixedAges.of("the checkpoint", replayedInto);
    }
    long end = marks.start();
    // Only committed records are replayed.
    long committed = Math.max(marks.committed(), replayed);
    NewestRecords newest = new NewestRecords(ring);
    while (true) {
      LogRecord record = read(end);
      if (record == null) {
        if (hasLaterEpochAt(end) || (end == marks.start() && isLapped(end))) {
          throw MixedAges.of("the checkpoint", ring.name());
        }
        if (end >= Math.max(marks.durable(), committed)
            && (closedCleanly || !vouchedFor(end, marks.start() + ring.span()))) {
          break;
        }
        record = mend(end);
      }
      visitor.accept(record);
      newest.note(record);
      committed = Math.max(committed, record.committed());
      end = record.end();
    }
    if (end - marks.start() > ring.span()) {
      // No append makes a log so long, and whoever reads it relies on that.
      throw ring.damageAt(marks.start() + ring.span());
    }
    // What a killed process left in the caches is about to be relied on.
    ring.persist(marks.start(), end);
    return new Log(ring, newest, otherCopies, new LogMarks(marks.start(), committed, end));
  }

  private LogRecord mend(long position) {
    LogRecord sound = otherCopies.apply(position);
    if (sound == null) {
      throw position < replayed && isIntactButOld(position)
          ? MixedAges.of(ring.name(), replayedInto)
          : ring.damageAt(position);
    }
    ring.mend(sound);
    reader = ring.new Reader();
    return sound;
  }

  /** A damaged record leaves its header, or the records after it. */
  private boolean isIntactButOld(long position) {
    return !ring.hasHeaderAt(position) && !vouchedFor(position, position + ring.span());
  }

  private @Nullable LogRecord read(long position) {
    LogRecord record = reader.read(position);
    return record != null && record.epoch() == epochAt.applyAsInt(position) ? record : null;
  }

  private boolean hasLaterEpochAt(long position) {
    LogRecord record = reader.read(position);
    return record != null && record.epoch() > epochAt.applyAsInt(Long.MAX_VALUE);
  }

  /**
   * Whether records that no append under this checkpoint could reach lie around the log's start. A
   * value may look like one, so the record that ends at the start disproves them.
   */
  private boolean isLapped(long start) {
    boolean laterLap = false;
    long lowest = Math.max(0, start - Math.min(Limits.FRAME_BYTES, ring.span()));
    for (long at = start + LAP_SEARCH_BYTES; at >= lowest; at -= LogRecord.ALIGNMENT) {
      LogRecord record = reader.readAnyLap(at);
      if (record != null && record.end() == start) {
        return false;
      }
      laterLap |= record != null && record.position() >= start + ring.span();
    }
    return laterLap;
  }

  private boolean vouchedFor(long position, long limit) {
    for (long at = position + LogRecord.ALIGNMENT; at < limit; at += LogRecord.ALIGNMENT) {
      LogRecord later = read(at);
      if (later != null && later.durable() > position) {
        return true;
      }
    }
    return false;
  }
}
