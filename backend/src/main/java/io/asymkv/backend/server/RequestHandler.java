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
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns one TCP connection's frames into requests, and their replies back into frames.
 *
 * <p>Requests may be pipelined, and are answered in any order. The flush waits until the event loop
 * has read from all its connections, which is how front-ends share one. A connection that has many
 * requests open, or does not read its replies, is not read from. The event loop owns all state.
 */
final class RequestHandler extends FrameHandler {
  private static final int HELLO_BYTES = 1024;
  private static final int MAX_OPEN_REQUESTS = 64;

  private final FrontEndConnection connection;
  private final EventLoops loops;
  private int open;
  private boolean flushDue;
  private boolean paused;

  private @Nullable TransportServer transportServer;

  RequestHandler(FrontEndConnection connection, EventLoops loops) {
    this.connection = connection;
    this.loops = loops;
  }

  @Override
  protected int largestFrameBytes() {
    return connection.primary() == null ? HELLO_BYTES : Limits.FRAME_BYTES;
  }

  @Override
  protected void onFrame(ChannelHandlerContext context, byte[] whole) {
    int id = Frame.id(whole);
    Request request = RequestCodec.decode(whole);
    if (connection.primary() != null
        || !(request instanceof Request.Hello hello)
        || hello.client() == 0) {
      submit(context, id, request);
    } else if (connection.canReach(hello.partition())) {
      moveTo(loops.next(hello.partition()), context, () -> submit(context, id, hello));
    } else {
      // If it were submitted, it might find a primary that has just started, on the wrong loop.
      open++;
      send(context, id, FrontEndConnection.notPrimary(hello.partition()));
    }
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

  @Override
  protected boolean pauseIfBehind(ChannelHandlerContext context) {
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
                  decodeBuffered(context);
                }
              });
    }
  }

  @Override
  public void channelUnregistered(ChannelHandlerContext context) {
    // A move ends up here too, but only before the welcome, when there is nothing to close.
    connection.close();
    context.fireChannelUnregistered();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    resumeSoon(context);
  }

  @Override
  protected void refuse(ChannelHandlerContext context, StoreException fault) {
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
}
