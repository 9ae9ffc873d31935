package io.asymkv.mirror.tcp;

import io.asymkv.StoreException;
import io.asymkv.backend.server.FrameHandler;
import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.MessageCodec;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A connection that another node has opened.
 *
 * <p>A mirror's moves to a loop of the partition that it follows, which also admits and flushes
 * front-ends' writes. So records go out, and acknowledgements turn into replies, without a change
 * of thread.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches exceptionCaught.
final class TcpInbound extends FrameHandler implements InboundConnection {
  /** Callers only ever send questions and acknowledgements. */
  private static final int LARGEST_FRAME_BYTES = 1024;

  private final Channel channel;
  private final InboundConnection.Listener listener;

  /** Netty would let a write on the loop overtake an earlier one from another thread. */
  private final Queue<ByteBuffer> outgoing = new ConcurrentLinkedQueue<>();

  private final IntFunction<@Nullable EventLoop> loopOf;
  private Message.@Nullable Follow followed;

  TcpInbound(
      Channel channel,
      Function<InboundConnection, InboundConnection.Listener> accept,
      IntFunction<@Nullable EventLoop> loopOf) {
    this.channel = channel;
    this.loopOf = loopOf;
    this.listener = accept.apply(this);
  }

  @Override
  protected int largestFrameBytes() {
    return LARGEST_FRAME_BYTES;
  }

  @Override
  protected void onFrame(ChannelHandlerContext context, byte[] whole) {
    Message message = MessageCodec.decode(whole);
    if (message instanceof Message.Follow follow) {
      if (followed != null && followed.partition() != follow.partition()) {
        throw new StoreException("a connection follows only one partition");
      }
      EventLoop loop = followed == null ? loopOf.apply(follow.partition()) : null;
      if (loop != null) {
        followed = follow;
        moveTo(loop, context, () -> listener.onMessage(follow));
        return;
      }
    }
    listener.onMessage(message);
  }

  @Override
  protected void refuse(ChannelHandlerContext context, StoreException fault) {
    send(new Message.Refusal(String.valueOf(fault.getMessage())));
    close();
  }

  @Override
  public void send(Message message) {
    outgoing.add(MessageCodec.encode(message));
    writeOutgoing();
  }

  private void writeOutgoing() {
    if (!channel.eventLoop().inEventLoop()) {
      onLoop(this::writeOutgoing);
      return;
    }
    for (ByteBuffer frame = outgoing.poll(); frame != null; frame = outgoing.poll()) {
      channel.write(Unpooled.wrappedBuffer(frame), channel.voidPromise());
    }
    channel.flush();
  }

  @Override
  public void close() {
    onLoop(channel::close);
  }

  private void onLoop(Runnable work) {
    try {
      channel.eventLoop().execute(work);
    } catch (RejectedExecutionException ignored) {
      // The server has stopped, and has closed its connections.
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) throws Exception {
    super.channelInactive(context);
    listener.onClose();
  }
}
