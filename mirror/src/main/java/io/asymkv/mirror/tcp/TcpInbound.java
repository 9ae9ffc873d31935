package io.asymkv.mirror.tcp;

import io.asymkv.StoreException;
import io.asymkv.fabric.Frame;
import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.MessageCodec;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Function;

/**
 * A connection that another node has opened, on the server's event loop.
 *
 * <p>That loop also admits and flushes front-ends' writes. So records go out to a mirror, and its
 * acknowledgement turns into replies, without a change of thread.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches exceptionCaught.
final class TcpInbound extends ByteToMessageDecoder implements InboundConnection {
  /** Callers only ever send questions and acknowledgements. */
  private static final int LARGEST_FRAME_BYTES = 1024;

  private final Channel channel;
  private final InboundConnection.Listener listener;

  /** Netty would let a write on the loop overtake an earlier one from another thread. */
  private final Queue<ByteBuffer> outgoing = new ConcurrentLinkedQueue<>();

  TcpInbound(Channel channel, Function<InboundConnection, InboundConnection.Listener> accept) {
    this.channel = channel;
    this.listener = accept.apply(this);
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    try {
      while (in.readableBytes() >= Integer.BYTES) {
        int length = in.getIntLE(in.readerIndex());
        Frame.checkLength(length, LARGEST_FRAME_BYTES);
        if (in.readableBytes() < length) {
          return;
        }
        byte[] frame = new byte[length];
        in.readBytes(frame);
        listener.onMessage(MessageCodec.decode(frame));
      }
    } catch (StoreException e) {
      in.skipBytes(in.readableBytes());
      send(new Message.Refusal(String.valueOf(e.getMessage())));
      close();
    }
  }

  @Override
  public void send(Message message) {
    outgoing.add(MessageCodec.encode(message));
    if (channel.eventLoop().inEventLoop()) {
      writeOutgoing();
    } else {
      onLoop(this::writeOutgoing);
    }
  }

  private void writeOutgoing() {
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

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (!(cause instanceof IOException)) {
      System.getLogger(TcpInbound.class.getName())
          .log(Level.WARNING, "A node's connection is closed after an error.", cause);
    }
    close();
  }
}
