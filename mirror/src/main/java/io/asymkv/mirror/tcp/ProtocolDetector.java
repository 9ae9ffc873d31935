package io.asymkv.mirror.tcp;

import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.MessageCodec;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells nodes from front-ends by the type of their first frame. It stands just before the handler
 * for front-ends, which comes last, and leaves once it has decided.
 */
public final class ProtocolDetector extends ByteToMessageDecoder {
  private final Supplier<TcpInbound> forNodes;

  private ProtocolDetector(Supplier<TcpInbound> forNodes) {
    this.forNodes = forNodes;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    if (in.readableBytes() > MessageCodec.TYPE_OFFSET) {
      if (in.getByte(in.readerIndex() + MessageCodec.TYPE_OFFSET) == MessageCodec.HELLO) {
        context.pipeline().removeLast();
        context.pipeline().addLast(forNodes.get());
      }
      context.pipeline().remove(this);
    }
  }

  /**
   * Puts a detector into a new connection's handlers.
   *
   * @param loopOf gives an event loop of a partition, or null if the node has no such partition
   */
  public static void install(
      ChannelPipeline pipeline,
      Function<InboundConnection, InboundConnection.Listener> accept,
      IntFunction<@Nullable EventLoop> loopOf) {
    Supplier<TcpInbound> forNodes = () -> new TcpInbound(pipeline.channel(), accept, loopOf);
    pipeline.addBefore(pipeline.lastContext().name(), null, new ProtocolDetector(forNodes));
  }
}
