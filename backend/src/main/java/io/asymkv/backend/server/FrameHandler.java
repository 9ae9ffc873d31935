package io.asymkv.backend.server;

import io.asymkv.StoreException;
import io.asymkv.fabric.Frame;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a connection's bytes into frames, and moves it to one of its partition's {@link EventLoops}.
 * The loop that has the connection owns all state.
 */
public abstract class FrameHandler extends ByteToMessageDecoder {
  private boolean moving;
  private boolean refused;

  /** The frame being gathered, if it did not arrive in one piece. */
  private byte @Nullable [] frame;

  private int filled;

  protected abstract int largestFrameBytes();

  /** Takes a frame, or throws a {@link StoreException} if it is bad. */
  protected abstract void onFrame(ChannelHandlerContext context, byte[] whole);

  /** Answers a bad frame and closes, since the stream cannot be trusted after it. */
  protected abstract void refuse(ChannelHandlerContext context, StoreException fault);

  /** Says whether the next frame has to wait for a call of {@link #decodeBuffered}. */
  protected boolean pauseIfBehind(ChannelHandlerContext context) {
    return false;
  }

  @Override
  protected final void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    try {
      while (!refused && !moving && !pauseIfBehind(context)) {
        byte[] whole = gather(in);
        if (whole == null) {
          return;
        }
        onFrame(context, whole);
      }
    } catch (StoreException e) {
      refused = true;
      refuse(context, e);
    }
    if (refused) {
      in.skipBytes(in.readableBytes());
    } else if (moving && in.isReadable()) {
      context.channel().config().setAutoRead(false);
    }
  }

  private byte @Nullable [] gather(ByteBuf in) {
    if (frame == null) {
      if (in.readableBytes() < Integer.BYTES) {
        return null;
      }
      int length = in.getIntLE(in.readerIndex());
      Frame.checkLength(length, largestFrameBytes());
      frame = new byte[length];
      filled = 0;
    }
    byte[] target = frame;
    int count = Math.min(in.readableBytes(), target.length - filled);
    in.readBytes(target, filled, count);
    filled += count;
    if (filled < target.length) {
      return null;
    }
    frame = null;
    return target;
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    // Unlike the inherited method, this does not ask for more while the connection is paused.
    discardSomeReadBytes();
  }

  /** Decodes the frames that have had to wait. */
  protected final void decodeBuffered(ChannelHandlerContext context) {
    // A TLS handler would not pass an empty buffer on.
    ChannelHandlerContext tls = context.pipeline().context(SslHandler.class);
    (tls == null ? context.pipeline() : tls).fireChannelRead(Unpooled.EMPTY_BUFFER);
  }

  /**
   * Moves the connection to a loop, where {@code first} runs before any later frame is decoded.
   *
   * <p>That loop fetches it. If it hangs, the connection stays where its end is noticed, and so
   * callers that give up and try again do not use up the server's connections.
   */
  protected final void moveTo(EventLoop loop, ChannelHandlerContext context, Runnable first) {
    Channel channel = context.channel();
    moving = true;
    loop.execute(
        () -> {
          if (channel.isOpen()) {
            channel.deregister().addListener(_ -> register(loop, context, first));
          }
        });
  }

  private void register(EventLoop loop, ChannelHandlerContext context, Runnable first) {
    if (context.channel().isOpen()) {
      loop.register(context.channel()).addListener(_ -> arrive(context, first));
    }
  }

  private void arrive(ChannelHandlerContext context, Runnable first) {
    try {
      if (context.channel().isOpen()) {
        moving = false;
        first.run();
        context.channel().config().setAutoRead(true);
        decodeBuffered(context);
      }
    } catch (RuntimeException | Error e) {
      exceptionCaught(context, e);
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing is left to do if closing fails.
  public final void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (!(cause instanceof IOException)) {
      System.getLogger(getClass().getName())
          .log(System.Logger.Level.WARNING, "A connection is closed after an error.", cause);
    }
    refused = true;
    // A write may have failed under a lock, which those who hear of the close would take.
    context.executor().execute(context::close);
  }
}
