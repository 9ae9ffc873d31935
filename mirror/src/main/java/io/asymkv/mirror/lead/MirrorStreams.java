package io.asymkv.mirror.lead;

import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.Positions;
import io.asymkv.cluster.CopyId;
import io.asymkv.host.Mutex;
import io.asymkv.host.Worker;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.Message;
import java.lang.System.Logger.Level;
import java.util.Collection;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The leader's mirrors, and which of them commits wait for.
 *
 * <p>Records go out on the thread that appends them. A thread of this class's own sends what has to
 * come from the disk, beats, and hangs up on mirrors that stall. All methods are thread-safe.
 */
final class MirrorStreams {
  private static final int BEATS_PER_LEASE = 16;
  private static final List<LogKind> LOGS = List.of(LogKind.values());

  private final CopyContext context;
  private final Pool pool;
  private final long leaseNanos;
  private final Runnable onHeld;
  private final Worker worker;
  private final Mutex mutex = new Mutex();
  private volatile List<MirrorProgress> all = List.of();

  private volatile List<MirrorProgress> counted = List.of();
  private boolean closed;
  private long beatAt;

  /** Creates them. {@code onHeld} runs when a mirror holds more, and must not block. */
  MirrorStreams(CopyContext context, Pool pool, long leaseNanos, Runnable onHeld) {
    this.context = context;
    this.pool = pool;
    this.leaseNanos = leaseNanos;
    this.onHeld = onHeld;
    this.worker = new Worker(context.host());
    this.beatAt = context.host().nanoTime();
  }

  void start() {
    worker.start("asymkv-senders", this::sendAndWatch, pool::fail);
  }

  List<MirrorProgress> all() {
    return all;
  }

  MirrorProgress of(CopyId copy) {
    return mutex.get(
        () -> {
          MirrorProgress found =
              all.stream().filter(m -> m.copy.equals(copy)).findAny().orElse(null);
          if (found == null) {
            found = new MirrorProgress(copy);
            all = Stream.concat(all.stream(), Stream.of(found)).toList();
          }
          return found;
        });
  }

  /** Makes commits wait for just these copies, and forgets others whose senders have all ended. */
  void count(Collection<CopyId> copies) {
    mutex.run(
        () -> {
          counted = copies.stream().map(this::of).toList();
          pool.commits().waitFor(counted);
          all =
              all.stream()
                  .filter(
                      m -> counted.contains(m) || m.senders().stream().anyMatch(LogSender::isOpen))
                  .toList();
        });
  }

  /** Whether every mirror that commits wait for follows this epoch, and holds both tails. */
  boolean holdAll() {
    Positions tails = Positions.tailsOf(pool);
    return counted.stream().allMatch(mirror -> tails.areWithin(mirror::held));
  }

  /** Starts a sender, and returns what takes its acknowledgements, or null if it is too late. */
  InboundConnection.@Nullable Listener attach(InboundConnection connection, Message.Follow follow) {
    LogKind kind = follow.log();
    LogReader log = pool.reader(kind);
    LongSupplier committed =
        kind == LogKind.OP
            ? () -> pool.commits().opLog().position()
            : () -> pool.replayState().next();
    LogSender sender =
        new LogSender(
            context.host(), connection, log, committed, pool::makeRoom, follow.position());
    return mutex.<InboundConnection.@Nullable Listener>get(
        () -> {
          if (closed || follow.position() < 0 || follow.position() > log.tail()) {
            return null;
          }
          MirrorProgress mirror = of(follow.copy());
          mirror.attach(kind, sender);
          sender.heartbeat();
          worker.wake();
          return new Acks(mirror, sender);
        });
  }

  private final class Acks implements InboundConnection.Listener {
    private final MirrorProgress mirror;
    private final LogSender sender;
    private boolean heard;

    Acks(MirrorProgress mirror, LogSender sender) {
      this.mirror = mirror;
      this.sender = sender;
    }

    @Override
    public void onMessage(Message message) {
      if (!(message instanceof Message.Ack ack)) {
        sender.abandon();
        return;
      }
      boolean changed = !heard || (ack.whole() && !mirror.whole);
      heard = true;
      if (ack.whole()) {
        mirror.whole = true;
      }
      if (sender.acknowledge(ack.held()) || changed) {
        onHeld.run();
        pump(sender);
      }
      if (changed) {
        context.wake().run();
      }
    }

    @Override
    public void onClose() {
      sender.abandon();
      context.wake().run();
    }
  }

  /** Sends new records to every mirror that is keeping up. */
  void send() {
    for (MirrorProgress mirror : all) {
      for (LogKind log : LOGS) {
        LogSender sender = mirror.sender(log);
        if (sender != null) {
          pump(sender);
        }
      }
    }
  }

  private void pump(LogSender sender) {
    if (!sender.pumpFromMemory()) {
      worker.wake();
    }
  }

  private long sendAndWatch() {
    long now = context.host().nanoTime();
    boolean due = now - beatAt >= 0;
    if (due) {
      beatAt = now + leaseNanos / BEATS_PER_LEASE;
    }
    for (MirrorProgress mirror : all) {
      if (due && mirror.hasStalled(now, leaseNanos)) {
        context.log(Level.WARNING, mirror.copy.node() + " has stopped acknowledging.");
        mirror.senders().forEach(LogSender::abandon);
        context.wake().run();
      }
      for (LogSender sender : mirror.senders()) {
        sender.pump();
        if (due) {
          sender.heartbeat();
        }
      }
    }
    return beatAt - context.host().nanoTime();
  }

  void close() {
    mutex.run(() -> closed = true);
    pool.commits().stopLeading();
    worker.stop();
    all.forEach(mirror -> mirror.senders().forEach(LogSender::close));
  }
}
