package io.asymkv.backend.primary;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.fabric.Request;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Reservation;
import io.asymkv.host.Host;

/**
 * Makes the records of this epoch, and stamps them with the partition's time.
 *
 * <p>That clock starts at the time of day or the last stamp, whichever is later, and then follows
 * the monotonic clock. So it never goes back, and never jumps within an epoch, which lets a
 * front-end bound it without asking. The primary guards all but the clock.
 */
final class Appender {
  private static final byte[] EMPTY = new byte[0];

  private final Host host;
  private final Pool pool;
  private final int epoch;
  private final long baseMillis;
  private final long baseNanos;

  private long writesEnd;
  private long foldsEnd;
  private long newestStamp;

  Appender(Host host, Pool pool, long wallMillis) {
    this.host = host;
    this.pool = pool;
    this.epoch = pool.epochs().current();
    this.newestStamp = pool.commits().opLog().stamp();
    this.baseMillis = Math.max(wallMillis, newestStamp);
    this.baseNanos = host.nanoTime();
    this.writesEnd = pool.reader(LogKind.OP).tail();
    this.foldsEnd = pool.shownState().replayed();
  }

  int epoch() {
    return epoch;
  }

  /** The partition's time. */
  long time() {
    return baseMillis + NANOSECONDS.toMillis(host.nanoTime() - baseNanos);
  }

  /** No op-log record after this position has writes. */
  long writesEnd() {
    return writesEnd;
  }

  /** Whether readers get the result of every fold record so far. */
  boolean isReplayed() {
    return pool.shownState().replayed() == foldsEnd;
  }

  /** The time of the last record in the op log, which may not be committed yet. */
  long newestStamp() {
    return newestStamp;
  }

  LogRecord appendWrites(long client, Request.Append append, long time) {
    long position = pool.reader(LogKind.OP).tail();
    long sequence = append.sequence();
    Reservation space = append.space();
    byte[] payload = append.payload();
    LogRecord record =
        new LogRecord(
            position, epoch, LogRecord.Type.WRITES, 0, 0, time, client, sequence, space, payload);
    pool.append(LogKind.OP, record);
    writesEnd = record.end();
    newestStamp = time;
    return record;
  }

  void appendFold(long client, long token, FoldRecord fold) {
    pool.append(
        LogKind.MEM,
        next(pool.reader(LogKind.MEM), LogRecord.Type.FOLD, client, token, fold.payload()));
    foldsEnd = pool.reader(LogKind.MEM).tail();
    pool.flushMemLogSoon();
  }

  /** Adds a seal to the op log, or asks for room if there is none. */
  void sealOpLog() {
    if (pool.reader(LogKind.OP).hasRoom(LogRecord.Type.SEAL, 0)) {
      LogRecord seal = next(pool.reader(LogKind.OP), LogRecord.Type.SEAL, 0, 0, EMPTY);
      pool.append(LogKind.OP, seal);
      newestStamp = seal.time();
    } else {
      pool.makeRoom();
    }
  }

  /** Seals each log whose last record is durable, but has nothing after it to say so. */
  void sealIdleLogs() {
    if (endsUnsealed(LogKind.OP, writesEnd)) {
      sealOpLog();
    }
    LogReader memLog = pool.reader(LogKind.MEM);
    if (endsUnsealed(LogKind.MEM, foldsEnd) && memLog.hasRoom(LogRecord.Type.SEAL, 0)) {
      pool.append(LogKind.MEM, next(memLog, LogRecord.Type.SEAL, 0, 0, EMPTY));
      pool.flushMemLogSoon();
    }
  }

  private boolean endsUnsealed(LogKind kind, long lastEnd) {
    LogReader log = pool.reader(kind);
    return log.tail() == lastEnd
        && pool.commits().positions().of(kind) == lastEnd
        && log.start() < lastEnd;
  }

  private LogRecord next(
      LogReader log, LogRecord.Type type, long client, long sequence, byte[] payload) {
    return new LogRecord(
        log.tail(), epoch, type, 0, 0, time(), client, sequence, Reservation.NONE, payload);
  }
}
