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
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * One log of a pool. Always {@code start <= committed <= durable <= tail}.
 *
 * <p>Appending only queues a record in memory. {@link #flush} writes all that are queued, so
 * writers who arrive during one flush share the next. The newest records stay in memory for mirrors
 * and for replay.
 *
 * <p>One thread at a time appends or cuts, and one at a time commits. Neither they nor readers take
 * a lock: a record is in {@code recent} before the tail passes it, and until it is on the medium.
 */
public final class Log implements LogReader {
  private static final long RECENT_BYTES = 8 << 20;

  /** Room that only seals may use, so that time can pass in a full log. */
  private static final int SEAL_RESERVE_BYTES = 16 * LogRecord.HEADER_BYTES;

  private final Ring ring;
  private final NewestRecords newest;
  private final LongFunction<@Nullable LogRecord> otherCopies;
  private final long recentBytes;

  private final NavigableMap<Long, LogRecord> recent = new ConcurrentSkipListMap<>();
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

  @Override
  public long start() {
    return start;
  }

  public long committed() {
    return committed;
  }

  @Override
  public long durable() {
    return durable;
  }

  @Override
  public long tail() {
    return tail;
  }

  public long flushes() {
    return flushes.sum();
  }

  public long flushedRecords() {
    return flushedRecords.sum();
  }

  @Override
  public long oldestInMemory() {
    Map.Entry<Long, LogRecord> oldest = recent.firstEntry();
    return oldest == null ? tail : oldest.getKey();
  }

  @Override
  public long span() {
    return ring.span();
  }

  @Override
  public int maxPayloadBytes() {
    return (int) Math.min(Limits.FRAME_BYTES - (4 << 20), ring.span() * 3 / 4);
  }

  @Override
  public boolean hasRoom(LogRecord.Type type, int payloadBytes) {
    int reserve = type == LogRecord.Type.SEAL ? 0 : SEAL_RESERVE_BYTES;
    return tail + LogRecord.footprint(payloadBytes) + reserve - start <= ring.span();
  }

  /** Queues a record made for the tail, with this copy's durable and committed positions. */
  public void append(LogRecord record) {
    Invariant.check(record.position() == tail, "a log has no gap", record.position());
    Invariant.check(record.end() - start <= span(), "no needed record is overwritten", tail);
    long committedFirst = committed;
    recent.put(tail, record.withProgress(durable, committedFirst));
    tail = record.end();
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
    List<LogRecord> queued = List.copyOf(recent.subMap(durable, tail).values());
    Invariant.check(queued.getFirst().position() == durable, "a flush skips nothing", durable);
    long end = queued.getLast().end();
    flushes.increment();
    flushedRecords.add(queued.size());
    write(
        () -> {
          queued.forEach(ring::store);
          ring.persist(durable, end);
        });
    queued.forEach(newest::note);
    durable = end;
    // A large record stays too, or each follower that waits for it would load its own copy.
    while (end - recent.firstEntry().getValue().end() > recentBytes) {
      recent.pollFirstEntry();
    }
  }

  private void write(Runnable stores) {
    try {
      stores.run();
    } catch (RuntimeException e) {
      flushFailure = e;
      throw e;
    }
  }

  /** Notes that the log is committed up to the end of a record. */
  public void commit(long position) {
    Invariant.check(committed <= position, "a commit is never taken back", position);
    Invariant.check(position <= durable, "only durable records are committed", position);
    committed = position;
  }

  /**
   * Drops the records from a position on, which are flushed and not committed. The pool's history
   * must already disown them, durably.
   */
  public void cut(long position) {
    flushing.run(
        () -> {
          long end = tail;
          Invariant.check(position >= committed, "committed records are never cut", position);
          Invariant.check(durable == end, "nothing is appended during a cut", end);
          newest.forget();
          durable = position;
          tail = position;
          recent.tailMap(position).clear();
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
    Invariant.check(
        start <= position && position <= committed, "only committed space is reused", position);
    start = position;
  }

  @Override
  public List<LogRecord> read(long from, long to, long maxBytes) {
    List<LogRecord> records = new ArrayList<>();
    Ring.Reader reader = null;
    for (long at = from; at < to; ) {
      LogRecord record = recent.get(at);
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

  @Override
  public @Nullable LogRecord peek(long position) {
    LogRecord inMemory = recent.get(position);
    return inMemory != null || position >= durable ? inMemory : ring.new Reader().read(position);
  }

  private @Nullable LogRecord mend(long position) {
    LogRecord sound = otherCopies.apply(position);
    if (sound != null) {
      flushing.run(
          () -> {
            if (position >= start && sound.end() <= durable && flushFailure == null) {
              write(() -> ring.mend(sound));
            }
          });
    }
    return sound;
  }

  @Override
  public long startOfRecordAt(long position) {
    Long inMemory = recent.floorKey(position);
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

  /** Copies durable bytes that begin within a record's payload, after the start. */
  public void copyPayload(long position, byte[] target, int length) {
    Map.Entry<Long, LogRecord> inMemory = recent.floorEntry(position);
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
