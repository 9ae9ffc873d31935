package io.asymkv.mirror.lead;

import io.asymkv.DamageException;
import io.asymkv.PositionLostException;
import io.asymkv.backend.log.LogReader;
import io.asymkv.format.LogRecord;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.Message;
import java.util.List;
import java.util.function.LongSupplier;

/**
 * The stream of one log to one mirror, over one connection.
 *
 * <p>Each log has its own, so that a large fold record never stands before a small write. Any
 * thread may pump. Only the connection's thread acknowledges.
 */
final class LogSender {
  /** The most that is sent before it is acknowledged, or else one record. */
  static final long WINDOW_BYTES = 8 << 20;

  private static final long BATCH_BYTES = 256 << 10;

  private final Host host;
  private final InboundConnection connection;
  private final LogReader log;
  private final LongSupplier committed;
  private final Runnable makeRoom;
  private final Mutex sending = new Mutex();
  private volatile long sent;
  private volatile long held;
  private volatile long heardAt;
  private volatile long progressAt;
  private volatile boolean open = true;

  LogSender(
      Host host,
      InboundConnection connection,
      LogReader log,
      LongSupplier committed,
      Runnable makeRoom,
      long position) {
    this.host = host;
    this.connection = connection;
    this.log = log;
    this.committed = committed;
    this.makeRoom = makeRoom;
    this.sent = position;
    this.held = position;
    this.heardAt = host.nanoTime();
    this.progressAt = heardAt;
  }

  long held() {
    return held;
  }

  long lag() {
    return log.tail() - held;
  }

  /** Whether the log is about to overwrite what this mirror has yet to get. */
  boolean isNearlyLapped() {
    return open && log.tail() - sent > log.span() / 4 * 3;
  }

  boolean isOpen() {
    return open;
  }

  long heardAt() {
    return heardAt;
  }

  /** When it last got further, or had everything. */
  long progressAt(long now) {
    if (lag() == 0) {
      progressAt = now;
    }
    return progressAt;
  }

  private boolean hasWork() {
    return open && sent < log.tail() && sent - held < WINDOW_BYTES;
  }

  /** Sends what is in memory, and says whether that was all. It does not wait for a disk. */
  boolean pumpFromMemory() {
    if (hasWork() && sent < log.oldestInMemory()) {
      return false;
    }
    pump();
    return true;
  }

  /** Sends all that the window has room for. */
  void pump() {
    while (hasWork()) {
      sending.run(this::sendBatch);
    }
  }

  private void sendBatch() {
    if (!hasWork()) {
      return;
    }
    try {
      List<LogRecord> records = log.read(sent, log.tail(), BATCH_BYTES);
      sent = records.getLast().end();
      connection.send(new Message.Batch(committed.getAsLong(), records));
    } catch (PositionLostException e) {
      end(new Message.Behind());
    } catch (DamageException e) {
      // Once a checkpoint has let the record go, the mirror is behind, and takes a full copy.
      makeRoom.run();
      end(new Message.Refusal(String.valueOf(e.getMessage())));
    }
  }

  /** The mirror closes the connection, once it has read why. */
  private void end(Message why) {
    open = false;
    connection.send(why);
  }

  /** Tells the mirror what is committed, and has it show that it is alive. */
  void heartbeat() {
    if (open) {
      connection.send(new Message.Batch(committed.getAsLong(), List.of()));
    }
  }

  /** Takes an acknowledgement, and says whether it is news. */
  boolean acknowledge(long position) {
    heardAt = host.nanoTime();
    if (!open || position <= held || position > sent) {
      return false;
    }
    held = position;
    progressAt = heardAt;
    return true;
  }

  /** Ends the stream. Once this returns, it no longer reads the log. */
  void close() {
    open = false;
    sending.run(connection::close);
  }

  /** The same, for a thread that must not wait. */
  void abandon() {
    open = false;
    connection.close();
  }
}
