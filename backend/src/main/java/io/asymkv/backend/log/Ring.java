package io.asymkv.backend.log;

import io.asymkv.DamageException;
import io.asymkv.backend.medium.Medium;
import io.asymkv.format.LogRecord;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Lays a log's positions round and round a medium, after the page that holds its header. */
final class Ring {
  private static final int READ_AHEAD_BYTES = 256 << 10;

  private final Medium medium;
  private final long capacity;

  Ring(Medium medium) {
    this.medium = medium;
    this.capacity = medium.size() - Medium.PAGE_BYTES;
  }

  String name() {
    return medium.name();
  }

  /** The most that the log may span. A page is left free, as a store may zero the rest of one. */
  long span() {
    return capacity - Medium.PAGE_BYTES;
  }

  long offset(long position) {
    return Medium.PAGE_BYTES + position % capacity;
  }

  DamageException damageAt(long position) {
    return new DamageException(
        "The log record at position %d is damaged, or its file is older than the others: byte %d of %s. Restore the whole pool from one copy."
            .formatted(position, offset(position), name()));
  }

  void store(LogRecord record) {
    byte[] payload = record.payload();
    long payloadAt = record.position() + LogRecord.HEADER_BYTES;
    store(record.position(), record.header());
    store(payloadAt, payload);
    store(payloadAt + payload.length, new byte[(int) (record.end() - payloadAt - payload.length)]);
  }

  /** Durably overwrites a record in the midst of others. */
  void mend(LogRecord record) {
    byte[] restOfPage = new byte[(int) (-record.end() & (Medium.PAGE_BYTES - 1))];
    load(record.end(), restOfPage, restOfPage.length);
    store(record.withProgress(record.position(), 0));
    store(record.end(), restOfPage);
    persist(record.position(), record.end() + restOfPage.length);
  }

  /** Durably overwrites the last records with zeros. */
  void erase(long from, long to) {
    for (long at = from; at < to; at += READ_AHEAD_BYTES) {
      store(at, new byte[(int) Math.min(READ_AHEAD_BYTES, to - at)]);
    }
    persist(from, to);
  }

  private void store(long position, byte[] bytes) {
    int first = (int) beforeWrap(position, bytes.length);
    medium.store(offset(position), bytes, 0, first);
    if (first < bytes.length) {
      medium.store(offset(0), bytes, first, bytes.length - first);
    }
  }

  void load(long position, byte[] target, int length) {
    int first = (int) beforeWrap(position, length);
    medium.load(offset(position), target, 0, first);
    if (first < length) {
      medium.load(offset(0), target, first, length - first);
    }
  }

  /** Whether a header that names a position stands there. Its checksum is not looked at. */
  boolean hasHeaderAt(long position) {
    byte[] header = new byte[LogRecord.HEADER_BYTES];
    load(position, header, header.length);
    return LogRecord.payloadBytes(header, 0, position) >= 0;
  }

  void persist(long from, long to) {
    long first = beforeWrap(from, to - from);
    medium.persist(offset(from), first);
    if (from + first < to) {
      medium.persist(offset(0), to - from - first);
    }
  }

  private long beforeWrap(long position, long length) {
    return Math.min(length, capacity - position % capacity);
  }

  /** Reads records with read-ahead, for one thread and one short request. */
  final class Reader {
    private final byte[] window = new byte[(int) Math.min(READ_AHEAD_BYTES, span())];
    private long windowFrom = Long.MIN_VALUE / 2;

    /** Returns the record at a position, or null if no whole one for that position is there. */
    @Nullable LogRecord read(long position) {
      return parse(slideTo(position), position);
    }

    /** Returns the record in a position's place, whichever lap it is of, or null. */
    @Nullable LogRecord readAnyLap(long position) {
      int at = slideTo(position);
      long named = LogRecord.positionIn(window, at);
      return named >= 0 && (named - position) % capacity == 0 ? parse(at, named) : null;
    }

    /** Has the window cover the header at a position, and returns where in it that is. */
    private int slideTo(long position) {
      if (position < windowFrom || position + LogRecord.HEADER_BYTES > windowFrom + window.length) {
        boolean backwards = position == windowFrom - LogRecord.ALIGNMENT;
        windowFrom =
            backwards ? Math.max(0, position + LogRecord.HEADER_BYTES - window.length) : position;
        load(windowFrom, window, window.length);
      }
      return (int) (position - windowFrom);
    }

    private @Nullable LogRecord parse(int at, long position) {
      int length = LogRecord.payloadBytes(window, at, position);
      if (length < 0 || LogRecord.footprint(length) > span()) {
        return null;
      }
      int payloadAt = at + LogRecord.HEADER_BYTES;
      byte[] payload = new byte[length];
      if (payloadAt + length <= window.length) {
        System.arraycopy(window, payloadAt, payload, 0, length);
      } else {
        load(position + LogRecord.HEADER_BYTES, payload, length);
      }
      return LogRecord.parse(Arrays.copyOfRange(window, at, payloadAt), payload);
    }
  }
}
