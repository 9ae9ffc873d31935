package io.asymkv.mirror.follow;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.host.Signal;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.OutboundConnection;
import java.io.IOException;

/**
 * Takes one log in from the leader. One thread reads, flushes and acknowledges, and all that has
 * arrived by then shares a flush.
 *
 * <p>A fold record is appended only once the records that it folds are durable here.
 */
final class LogReceiver implements RetryingTask.Job {
  private static final long PAUSE_NANOS = MILLISECONDS.toNanos(2);

  private final CopyContext context;
  private final Pool pool;
  private final LogKind kind;
  private final LogReader log;
  private final RetryingTask task;
  private final ReplayPolicy replay;
  private final Runnable onBehind;
  private volatile long heardAt;

  LogReceiver(
      CopyContext context,
      Pool pool,
      LogKind kind,
      RetryingTask task,
      ReplayPolicy replay,
      Runnable onBehind) {
    this.context = context;
    this.pool = pool;
    this.kind = kind;
    this.log = pool.reader(kind);
    this.task = task;
    this.replay = replay;
    this.onBehind = onBehind;
    this.heardAt = context.host().nanoTime();
  }

  /** When the leader last sent anything. */
  long heardAt() {
    return heardAt;
  }

  @Override
  public void run(OutboundConnection connection) throws IOException {
    task.unlessStopped(() -> pool.flush(kind));
    int epoch = pool.epochs().current();
    connection.send(
        new Message.Follow(context.partition(), epoch, context.copy(pool), kind, log.durable()));
    while (true) {
      Message message = connection.receive(pool.leaseNanos());
      if (message instanceof Message.Behind) {
        onBehind.run();
        return;
      }
      Message.Batch batch = OutboundConnection.expect(message, Message.Batch.class);
      heardAt = context.host().nanoTime();
      task.succeeded();
      if (kind == LogKind.OP) {
        // The records to come say what is known to be committed, which has to outlast a crash.
        task.unlessStopped(() -> replay.noteCommitted(kind, batch.committed()));
      }
      for (LogRecord record : batch.records()) {
        while (!canTake(record)) {
          acknowledge(connection, batch.committed());
          task.unlessStopped(this::makeRoom);
          Signal.sleep(context.host(), PAUSE_NANOS);
        }
        task.unlessStopped(() -> pool.append(kind, record));
      }
      if (!connection.hasMore()) {
        acknowledge(connection, batch.committed());
      }
    }
  }

  private boolean canTake(LogRecord record) throws IOException {
    if (record.position() != log.tail()
        || record.epoch() != kind.epochAt(pool.epochs(), record.position())) {
      throw new IOException("the record at " + record.position() + " does not continue this log");
    }
    return fits(pool, kind, record);
  }

  /** Whether a log has room for its next record, and the op log has all that this folds. */
  static boolean fits(Pool pool, LogKind kind, LogRecord record) {
    return record.end() - pool.reader(kind).start() <= pool.reader(kind).span()
        && (record.type() != LogRecord.Type.FOLD
            || new FoldRecord(record.payload()).folded() <= pool.reader(LogKind.OP).durable());
  }

  private void makeRoom() {
    if (log.tail() - log.start() > log.span() / 8) {
      replay.catchUp();
      pool.makeRoom();
    }
  }

  private void acknowledge(OutboundConnection connection, long committed) throws IOException {
    task.unlessStopped(() -> pool.flush(kind));
    connection.send(new Message.Ack(log.durable(), pool.isWhole()));
    task.unlessStopped(() -> replay.noteCommitted(kind, committed));
  }
}
