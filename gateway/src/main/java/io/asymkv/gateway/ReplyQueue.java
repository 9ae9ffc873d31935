package io.asymkv.gateway;

import io.asymkv.gateway.resp.Reply;
import io.asymkv.gateway.resp.ReplyWriter;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import java.util.concurrent.atomic.AtomicLong;

/** One connection's replies, until the kernel has taken them. Its event loop owns it. */
final class ReplyQueue implements ReplyWriter.Sink {
  private static final ThreadLocal<ReplyWriter> WRITERS = ThreadLocal.withInitial(ReplyWriter::new);

  private final Channel channel;
  private final ClientLimits limits;
  private final AtomicLong allUnsentBytes;
  private final Runnable onRoom;
  private final ReplyWriter writer = WRITERS.get();
  private long unsentBytes;
  private long movedAtNanos;

  /**
   * Creates an empty queue.
   *
   * @param allUnsentBytes the sum over all connections
   * @param onRoom runs when the client has taken replies that had to wait
   */
  ReplyQueue(Channel channel, ClientLimits limits, AtomicLong allUnsentBytes, Runnable onRoom) {
    this.channel = channel;
    this.limits = limits;
    this.allUnsentBytes = allUnsentBytes;
    this.onRoom = onRoom;
  }

  /** Adds a reply. {@link #flush} must follow before the event loop turns to another connection. */
  void add(Reply reply, int protocol) {
    writer.write(reply, protocol, this);
  }

  void flush() {
    writer.flush(this);
  }

  @Override
  public void accept(byte[] bytes, int length) {
    if (!channel.isActive()) {
      return;
    }
    ChannelFuture sent =
        channel.writeAndFlush(channel.alloc().ioBuffer(length).writeBytes(bytes, 0, length));
    if (!sent.isDone()) {
      movedAtNanos = unsentBytes == 0 ? System.nanoTime() : movedAtNanos;
      count(length);
      sent.addListener(
          _ -> {
            count(-length);
            movedAtNanos = System.nanoTime();
            channel.eventLoop().execute(onRoom);
          });
    }
  }

  private void count(long bytes) {
    unsentBytes += bytes;
    allUnsentBytes.addAndGet(bytes);
  }

  boolean isEmpty() {
    return unsentBytes == 0;
  }

  /** Whether the client has to read before any more is done for it. */
  boolean isFull() {
    return unsentBytes > limits.clientBytes() || holdsMuchOf(limits.totalBytes() / 2);
  }

  /** Whether it holds memory that the gateway cannot spare even for a while. */
  boolean isOverLimit() {
    return holdsMuchOf(limits.totalBytes()) && idleNanos() > limits.patience().toNanos() / 30;
  }

  /** Whether the client has read nothing for too long. */
  boolean isStalled() {
    return unsentBytes > 0 && idleNanos() > limits.patience().toNanos();
  }

  private long idleNanos() {
    return System.nanoTime() - movedAtNanos;
  }

  private boolean holdsMuchOf(long total) {
    return unsentBytes > ClientLimits.ASSURED_BYTES && allUnsentBytes.get() > total;
  }
}
