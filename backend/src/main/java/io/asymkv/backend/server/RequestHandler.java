package io.asymkv.backend.server;

import io.asymkv.IncompatibleException;
import io.asymkv.LimitExceededException;
import io.asymkv.StoreException;
import io.asymkv.fabric.Frame;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.ReplyCodec;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.format.Limits;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns one TCP connection's frames into requests, and their replies back into frames.
 *
 * <p>Requests may be pipelined, and are answered in any order. The flush waits until the event loop
 * has read from all its connections, which is how front-ends share one. A connection that has many
 * requests open, or does not read its replies, is not read from. The event loop owns all state.
 */
final class RequestHandler extends ByteToMessageDecoder {
  private static final int HELLO_BYTES = 1024;
  private static final int MAX_OPEN_REQUESTS = 64;

  private final FrontEndConnection connection;
  private int open;
  private boolean flushDue;
  private boolean paused;
  private boolean refused;
  private @Nullable TransportServer transportServer;

  /** The frame being gathered, if it did not arrive in one piece. */
  private byte @Nullable [] frame;

  private int filled;

  RequestHandler(FrontEndConnection connection) {
    this.connection = connection;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    try {
      while (!refused && !pauseIfBehind(context)) {
        byte[] whole = gather(in);
        if (whole == null) {
          return;
        }
        submit(context, Frame.id(whole), RequestCodec.decode(whole));
      }
    } catch (StoreException e) {
      refuse(context, e);
    }
    if (refused) {
      in.skipBytes(in.readableBytes());
    }
  }

  private byte @Nullable [] gather(ByteBuf in) {
    if (frame == null) {
      if (in.readableBytes() < Integer.BYTES) {
        return null;
      }
      int length = in.getIntLE(in.readerIndex());
      Frame.checkLength(length, connection.primary() == null ? HELLO_BYTES : Limits.FRAME_BYTES);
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

  private void submit(ChannelHandlerContext context, int id, Request request) {
    int before = open++;
    Consumer<Reply> replyTo =
        reply -> {
          if (context.executor().inEventLoop()) {
            send(context, id, reply);
          } else if (!context.executor().isShuttingDown()) {
            context.executor().execute(() -> send(context, id, reply));
          }
        };
    if (request instanceof Request.Attach attach && connection.primary() != null) {
      transportServer(context).attach(attach, replyTo);
    } else {
      connection.submit(request, replyTo);
    }
    if (open > before && !flushDue) {
      flushDue = true;
      context
          .executor()
          .execute(
              () -> {
                flushDue = false;
                connection.flush();
              });
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches exceptionCaught.
  private void send(ChannelHandlerContext context, int id, Reply reply) {
    open--;
    try {
      context.writeAndFlush(
          Unpooled.wrappedBuffer(ReplyCodec.encode(id, reply)), context.voidPromise());
    } catch (OutOfMemoryError e) {
      // The front-end will ask again. Thrown on, this would stop the primary that is replying.
      exceptionCaught(context, e);
    }
    resumeSoon(context);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing is left to do if closing fails.
  private TransportServer transportServer(ChannelHandlerContext context) {
    if (transportServer == null) {
      InetAddress local = ((InetSocketAddress) context.channel().localAddress()).getAddress();
      TransportServer made =
          new TransportServer(
              connection,
              local,
              () -> {
                if (context.channel().isOpen()) {
                  context.close();
                }
              });
      context.channel().closeFuture().addListener(_ -> made.close());
      transportServer = made;
    }
    return transportServer;
  }

  private boolean pauseIfBehind(ChannelHandlerContext context) {
    boolean behind = open >= MAX_OPEN_REQUESTS || !context.channel().isWritable();
    if (behind != paused) {
      paused = behind;
      context.channel().config().setAutoRead(!behind);
    }
    return behind;
  }

  /** Decodes the frames that arrived while the connection was paused. */
  private void resumeSoon(ChannelHandlerContext context) {
    if (paused) {
      context
          .executor()
          .execute(
              () -> {
                if (!pauseIfBehind(context)) {
                  // A TLS handler would not pass an empty buffer on.
                  ChannelHandlerContext tls = context.pipeline().context(SslHandler.class);
                  (tls == null ? context.pipeline() : tls).fireChannelRead(Unpooled.EMPTY_BUFFER);
                }
              });
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    // Unlike the inherited method, this does not ask for more while the connection is paused.
    discardSomeReadBytes();
  }

  @Override
  public void channelUnregistered(ChannelHandlerContext context) {
    connection.close();
    context.fireChannelUnregistered();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    resumeSoon(context);
  }

  /** After a bad frame the stream cannot be trusted, so the answer is the connection's last. */
  private void refuse(ChannelHandlerContext context, StoreException fault) {
    refused = true;
    Cause cause =
        switch (fault) {
          case LimitExceededException _ -> Cause.TOO_LARGE;
          case IncompatibleException _ -> Cause.INCOMPATIBLE;
          default -> Cause.INVALID;
        };
    Reply reply = new Reply.Failure(cause, String.valueOf(fault.getMessage()));
    context
        .writeAndFlush(Unpooled.wrappedBuffer(ReplyCodec.encode(Frame.NO_ID, reply)))
        .addListener(ChannelFutureListener.CLOSE);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing is left to do if closing fails.
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (!(cause instanceof IOException)) {
      System.getLogger(RequestHandler.class.getName())
          .log(System.Logger.Level.WARNING, "A connection is closed after an error.", cause);
    }
    context.close();
  }
}
