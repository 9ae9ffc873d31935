package io.asymkv.mirror.tcp;

import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.MessageCodec;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.util.List;
import java.util.function.Function;

/**
 * Tells nodes from front-ends by the type of their first frame. It stands just before the handler
 * for front-ends, which comes last, and leaves once it has decided.
 */
public final class ProtocolDetector extends ByteToMessageDecoder {
  private final Function<InboundConnection, InboundConnection.Listener> accept;

  private ProtocolDetector(Function<InboundConnection, InboundConnection.Listener> accept) {
    this.accept = accept;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    if (in.readableBytes() > MessageCodec.TYPE_OFFSET) {
      if (in.getByte(in.readerIndex() + MessageCodec.TYPE_OFFSET) == MessageCodec.HELLO) {
        context.pipeline().removeLast();
        context.pipeline().addLast(new TcpInbound(context.channel(), accept));
      }
      context.pipeline().remove(this);
    }
  }

  /** Puts a doorman into a new connection's handlers. */
  public static void context(
      ChannelPipeline pipeline, Function<InboundConnection, InboundConnection.Listener> accept) {
    pipeline.addBefore(pipeline.lastContext().name(), null, new ProtocolDetector(accept));
  }
}
