package io.asymkv.backend.log;

import io.asymkv.DamageException;
import io.asymkv.PositionLostException;
import io.asymkv.backend.medium.FileChangedException;
import io.asymkv.format.Limits;
import io.asymkv.format.LogRecord;
import io.asymkv.host.Mutex;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * One log of a pool. Always {@code start <= committed <= durable <= tail}.
 *
 * <p>Appending only queues a record in memory. {@link #flush} writes all that are queued, so
 * writers who arrive during one flush share the next. The newest records stay in memory for
 * followers and for replay. All methods are thread-safe.
 */
public final class Log {
  private static final long RECENT_BYTES = 8 << 20;

  /** Room that only seals may use, so that time can pass in a full log. */
  private static final int SEAL_RESERVE_BYTES = 16 * LogRecord.HEADER_BYTES;

  private final Ring ring;
  private final NewestRecords newest;
  private final LongFunction<@Nullable LogRecord> otherCopies;
  private final long recentBytes;

  private final Mutex mutex = new Mutex();
  private final NavigableMap<Long, LogRecord> recent = new TreeMap<>();
  private volatile long start;
  private volatile long committed;
  private volatile long durable;
  private volatile long tail;

  private final Mutex flushing = new Mutex();
  private @Nullable RuntimeException flushFailure;
  private final LongAdder flushes = new LongAdder();
  private final LongAdder flushedRecords = new LongAdder();

  Log(
      Ring ring,
      NewestRecords newest,
      LongFunction<@Nullable LogRecord> otherCopies,
      LogMarks marks) {
    this.ring = ring;
    this.newest = newest;
    this.otherCopies = otherCopies;
    this.recentBytes = Math.min(RECENT_BYTES, ring.span() / 8);
    this.start = marks.start();
    this.committed = marks.committed();
    this.durable = marks.durable();
    this.tail = marks.durable();
  }

  public long start() {
    return start;
  }

  public long committed() {
    return committed;
  }

  public long durable() {
    return durable;
  }

  public long tail() {
    return tail;
  }

  public long flushes() {
    return flushes.sum();
  }

  public long flushedRecords() {
    return flushedRecords.sum();
  }

  /** The position from which on records can be read without the medium. */
  public long oldestInMemory() {
    return mutex.get(() -> recent.isEmpty() ? tail : recent.firstKey());
  }

  /** The most that can lie between the start and the tail. */
  public long span() {
    return ring.span();
  }

  /** The largest payload that fits once all earlier records are gone. */
  public int maxPayloadBytes() {
    return (int) Math.min(Limits.FRAME_BYTES - (4 << 20), ring.span() * 3 / 4);
  }

  public boolean hasRoom(LogRecord.Type type, int payloadBytes) {
    int reserve = type == LogRecord.Type.SEAL ? 0 : SEAL_RESERVE_BYTES;
    return tail + LogRecord.footprint(payloadBytes) + reserve - start <= ring.span();
  }

  /** Queues a record that was made for the tail, stamped with this copy's own progress. */
  public void append(LogRecord record) {
    mutex.run(
        () -> {
          if (record.position() != tail || record.end() - start > ring.span()) {
            throw new IllegalStateException(
                "The record at " + record.position() + " does not fit the tail of " + ring.name());
          }
          recent.put(tail, record.restamped(durable, committed));
          tail = record.end();
        });
  }

  /** Returns once all records that were queued before the call are durable. */
  public void flush() {
    long wanted = tail;
    if (durable < wanted) {
      flushing.run(
          () -> {
            // A cut may have taken the wanted records away meanwhile.
            if (durable < Math.min(wanted, tail)) {
              writeQueued();
            }
          });
    }
  }

  private void writeQueued() {
    if (flushFailure != null) {
      // A second flush could succeed without the bytes that the first one lost.
      throw flushFailure;
    }
    List<LogRecord> queued = mutex.get(() -> List.copyOf(recent.tailMap(durable).values()));
    if (queued.isEmpty()) {
      // The caller served a primary that has been deposed since, and its records were cut off.
      return;
    }
    long end = queued.getLast().end();
    flushes.increment();
    flushedRecords.add(queued.size());
    write(
        () -> {
          queued.forEach(ring::store);
          ring.persist(durable, end);
        });
    queued.forEach(newest::note);
    mutex.run(
        () -> {
          durable = end;
          // A large record stays too, or each follower that waits for it would load its own copy.
          while (end - recent.firstEntry().getValue().end() > recentBytes) {
            recent.pollFirstEntry();
          }
        });
  }

  private void write(Runnable stores) {
    try {
      stores.run();
    } catch (RuntimeException e) {
      flushFailure = e;
      throw e;
    }
  }

  /** Notes that the log is committed up to the end of a record, as far as this copy holds it. */
  public void commit(long position) {
    mutex.run(() -> committed = Math.max(committed, Math.min(position, durable)));
  }

  /**
   * Drops the records from a position on, which are flushed and not committed. The pool's history
   * must already disown them, durably.
   */
  public void cut(long position) {
    flushing.run(
        () -> {
          long end = tail;
          if (position < committed || durable < end) {
            throw new IllegalStateException("Cannot cut " + ring.name() + " at " + position);
          }
          newest.forget();
          mutex.run(
              () -> {
                recent.tailMap(position).clear();
                durable = position;
                tail = position;
              });
          // A later history may give these positions their old epoch back.
          ring.erase(position, end);
        });
  }

  /** Throws if the medium has lost the newest records, as after an overwrite with an old copy. */
  public void readBack() {
    if (!newest.arePresent(this::tail)) {
      throw FileChangedException.overwritten(ring.name());
    }
  }

  /** Lets the space before a position be reused. A checkpoint must have made it needless. */
  public void release(long position) {
    start = position;
  }

  /**
   * Returns the records from one position up to another: the first in any case, and more while they
   * fit in {@code maxBytes}.
   *
   * @throws PositionLostException if the first has been overwritten
   */
  public List<LogRecord> read(long from, long to, long maxBytes) {
    List<LogRecord> records = new ArrayList<>();
    Ring.Reader reader = null;
    for (long at = from; at < to; ) {
      long position = at;
      LogRecord record = mutex.get(() -> recent.get(position));
      if (record == null) {
        reader = reader == null ? ring.new Reader() : reader;
        record = reader.read(at);
      }
      if (record == null && at >= start) {
        record = mend(at);
        reader = null;
      }
      if (record == null) {
        throw at < start ? lost(at) : damageAt(at);
      }
      at = record.end();
      if (at - from > maxBytes && !records.isEmpty()) {
        break;
      }
      records.add(record);
    }
    return records;
  }

  /** Returns the record at a position if this copy has it undamaged, without asking any other. */
  public @Nullable LogRecord peek(long position) {
    LogRecord inMemory = mutex.get(() -> recent.get(position));
    return inMemory != null || position >= durable ? inMemory : ring.new Reader().read(position);
  }

  private @Nullable LogRecord mend(long position) {
    LogRecord spare = otherCopies.apply(position);
    if (spare != null) {
      flushing.run(
          () -> {
            if (position >= start && spare.end() <= durable && flushFailure == null) {
              write(() -> ring.mend(spare));
            }
          });
    }
    return spare;
  }

  /** Returns the start of the record that covers a position before the tail. */
  public long startOfRecordAt(long position) {
    Long inMemory = mutex.get(() -> recent.floorKey(position));
    if (inMemory != null) {
      return inMemory;
    }
    Ring.Reader reader = ring.new Reader();
    long lowest = Math.max(0, Math.max(position - Limits.FRAME_BYTES, tail - ring.span()));
    for (long at = position & -LogRecord.ALIGNMENT; at >= lowest; at -= LogRecord.ALIGNMENT) {
      LogRecord record = reader.read(at);
      if (record != null && record.end() > position) {
        return at;
      }
    }
    throw position < start ? lost(position) : damageAt(position);
  }

  /** Copies a part of a durable record's payload, which lies after the start. */
  public void copyPayload(long position, byte[] target, int length) {
    Map.Entry<Long, LogRecord> inMemory = mutex.get(() -> recent.floorEntry(position));
    if (inMemory != null) {
      byte[] payload = inMemory.getValue().payload();
      long offset = position - inMemory.getKey() - LogRecord.HEADER_BYTES;
      if (offset >= 0 && offset + length <= payload.length) {
        System.arraycopy(payload, (int) offset, target, 0, length);
        return;
      }
    }
    ring.load(position, target, length);
  }

  private static PositionLostException lost(long position) {
    return new PositionLostException("The log has moved past position " + position + ".");
  }

  /** The error for a record that should be at a position, and is not. */
  public DamageException damageAt(long position) {
    return ring.damageAt(position);
  }
}
