package io.asymkv.backend.server;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.StoreException;
import io.asymkv.backend.primary.Primary;
import io.asymkv.fabric.Frame;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Cause;
import io.asymkv.fabric.Reply.Failure;
import io.asymkv.fabric.ReplyCodec;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.fabric.Transport;
import io.asymkv.format.Decoder;
import io.asymkv.format.Limits;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.io.IOException;
import java.net.InetAddress;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Serves a connection that has moved from TCP to a {@link Transport}'s rings.
 *
 * <p>It has a thread of its own, which waits on the ring, checks each frame, and does the work and
 * the flush as an embedded caller would. Whatever goes wrong ends this connection and no other.
 */
final class TransportServer {
  private static final System.Logger LOG = System.getLogger(TransportServer.class.getName());

  /** How long a front-end may take over one step of attaching, or stall within a frame. */
  private static final long SHORTEST_PATIENCE_NANOS = SECONDS.toNanos(2);

  private final FrontEndConnection connection;
  private final Primary primary;
  private final InetAddress local;
  private final Runnable hangUp;
  private final InProcessFabric backEnd;
  private final long patienceNanos;
  private volatile Transport.@Nullable ServerEnd serverEnd;
  private volatile boolean closed;

  /** Belongs to the event loop. */
  private boolean started;

  /**
   * Prepares to serve a connection that has been welcomed.
   *
   * @param hangUp closes the TCP connection, whose end must lead to {@link #close}
   */
  TransportServer(FrontEndConnection connection, InetAddress local, Runnable hangUp) {
    this.connection = connection;
    this.primary = requireNonNull(connection.primary());
    this.local = local;
    this.hangUp = hangUp;
    this.backEnd = new InProcessFabric(Host.SYSTEM, connection);
    this.patienceNanos = Math.max(SHORTEST_PATIENCE_NANOS, primary.leaseNanos());
  }

  /** Answers on another thread, as registering memory is slow. The first makes the server end. */
  void attach(Request.Attach request, Consumer<Reply> replyTo) {
    boolean first = !started;
    started = true;
    Host.SYSTEM.start(
        "asymkv-transport",
        () -> {
          try {
            Reply reply = answer(request, first);
            replyTo.accept(reply);
            if (first && reply instanceof Reply.Attached) {
              serve(requireNonNull(serverEnd));
            }
          } finally {
            if (closed) {
              release();
            }
          }
        });
  }

  private Reply answer(Request.Attach request, boolean first) {
    try {
      if (first) {
        Transport.Acceptor acceptor =
            primary.oneSidedConnections().add(request.fabric(), connection.client(), hangUp);
        serverEnd = acceptor == null ? null : acceptor.admit(local);
      }
      Transport.ServerEnd open = serverEnd;
      return open == null || closed
          ? new Failure(Cause.NOT_SERVING, "the back-end is ending this connection")
          : new Reply.Attached(open.answer(new Decoder(request.message())));
    } catch (IOException e) {
      return new Failure(Cause.NOT_SERVING, "the back-end cannot attach: " + e.getMessage());
    } catch (StoreException e) {
      String message = "The back-end cannot serve " + request.fabric() + ". " + e.getMessage();
      LOG.log(System.Logger.Level.WARNING, message);
      return new Failure(Cause.INCOMPATIBLE, message);
    }
  }

  private void serve(Transport.ServerEnd open) {
    try {
      open.awaitFrontEnd(patienceNanos);
      while (!closed) {
        byte[] frame = open.receive(Limits.FRAME_BYTES, Signal.FOREVER, patienceNanos);
        Reply reply = backEnd.call(RequestCodec.decode(frame), Signal.FOREVER);
        open.send(ReplyCodec.encode(Frame.id(frame), reply), patienceNanos);
      }
    } catch (IOException e) {
      LOG.log(System.Logger.Level.DEBUG, "A front-end's connection ends: {0}", e.getMessage());
    } catch (StoreException e) {
      LOG.log(System.Logger.Level.WARNING, "A front-end is cut off. {0}", e.getMessage());
    } finally {
      closed = true;
      hangUp.run();
    }
  }

  /** Frees the server end, without blocking the caller. */
  void close() {
    closed = true;
    Host.SYSTEM.start("asymkv-transport-close", this::release);
  }

  private void release() {
    backEnd.close();
    primary.oneSidedConnections().remove(hangUp);
    Transport.ServerEnd open = serverEnd;
    if (open != null) {
      open.close();
    }
  }
}
