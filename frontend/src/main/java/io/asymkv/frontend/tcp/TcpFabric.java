package io.asymkv.frontend.tcp;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.AuthenticationException;
import io.asymkv.IncompatibleException;
import io.asymkv.StoreException;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Dialer;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Frame;
import io.asymkv.fabric.Handshake;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.ReplyCodec;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.format.Bytes;
import io.asymkv.host.IdleStrategy;
import io.asymkv.trust.Trust;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A TCP connection on which the calling thread itself writes and reads, so that a call costs no
 * hand-over between threads. The socket never blocks, as an interrupt would then close it.
 */
public final class TcpFabric implements Fabric {
  private static final int BUFFER_BYTES = 128 << 10;

  private final Address address;
  private final SocketChannel socket;

  private final SelectionKey key;
  private final ByteBuffer buffer =
      ByteBuffer.allocateDirect(BUFFER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
  private final byte[] smallFrame = new byte[BUFFER_BYTES];
  private @Nullable TlsChannel tls;
  private int lastId = Frame.NO_ID;

  /** Makes connections that started TLS and proved the secret, as far as the trust has them. */
  public static Dialer dialer(Trust trust) {
    return (address, timeoutNanos) -> {
      TcpFabric fabric = connect(address, timeoutNanos);
      try {
        fabric.secure(trust, timeoutNanos);
        return fabric;
      } catch (IOException | RuntimeException e) {
        fabric.close();
        throw e;
      }
    };
  }

  /** Makes a plain connection. */
  public static TcpFabric connect(Address address, long timeoutNanos) throws IOException {
    InetSocketAddress remote = address.resolve();
    SocketChannel socket = SocketChannel.open();
    Selector selector = null;
    try {
      selector = Selector.open();
      socket.configureBlocking(false);
      socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
      SelectionKey key = socket.register(selector, SelectionKey.OP_CONNECT);
      for (boolean done = socket.connect(remote); !done; done = socket.finishConnect()) {
        await(key, SelectionKey.OP_CONNECT, timeoutNanos);
      }
      if (socket.getLocalAddress().equals(remote)) {
        // With nobody listening on a port of this host, a socket can be given it and meet itself.
        throw new IOException("Connection refused");
      }
      return new TcpFabric(address, socket, key);
    } catch (IOException e) {
      closeQuietly(socket, selector);
      throw new IOException("cannot connect to " + address + " (" + e.getMessage() + ")", e);
    }
  }

  private TcpFabric(Address address, SocketChannel socket, SelectionKey key) {
    this.address = address;
    this.socket = socket;

    this.key = key;
  }

  private void secure(Trust trust, long patienceNanos) throws IOException {
    try {
      if (trust.dialing() != null) {
        tls = new TlsChannel(trust.dialing(), address, socket, key);
        tls.shakeHands(patienceNanos);
      }
      if (trust.secret() != null) {
        Handshake.prove(trust.secret(), address, frame -> exchange(frame, false, patienceNanos));
      }
    } catch (AuthenticationException e) {
      throw e;
    } catch (StoreException e) {
      throw notABackEnd();
    } catch (IOException e) {
      throw broken(e);
    }
  }

  @Override
  public Reply call(Request request, long patienceNanos) throws IOException {
    lastId = lastId % Integer.MAX_VALUE + 1;
    try {
      // A commit waits for a flush, which is too long to poll through.
      boolean commits = request instanceof Request.Append || request instanceof Request.AppendFold;
      byte[] frame = exchange(RequestCodec.encode(lastId, request), !commits, patienceNanos);
      Handshake.throwIfRefusal(frame, address);
      Reply reply = ReplyCodec.decode(frame);
      if (Frame.id(frame) == lastId || request instanceof Request.Hello) {
        return reply;
      }
      throw new IOException("the back-end could not read a request: " + reply);
    } catch (AuthenticationException e) {
      throw e;
    } catch (StoreException e) {
      if (request instanceof Request.Hello) {
        throw notABackEnd();
      }
      throw broken(e);
    } catch (IOException | ClosedSelectorException | CancelledKeyException e) {
      throw broken(e);
    }
  }

  @Override
  public boolean hasEnded() {
    try {
      // Between calls, a back-end sends nothing but the end of the stream.
      return socket.read(buffer.clear()) != 0;
    } catch (IOException e) {
      return true;
    }
  }

  private IncompatibleException notABackEnd() {
    return new IncompatibleException("What answers at " + address + " is no AsymKV back-end.");
  }

  private IOException broken(Exception cause) {
    return new IOException(
        "the connection to " + address + " broke (" + cause.getMessage() + ")", cause);
  }

  private byte[] exchange(ByteBuffer request, boolean mayPoll, long patienceNanos)
      throws IOException {
    if (tls == null) {
      write(request, patienceNanos);
      return readFrame(mayPoll, patienceNanos);
    }
    tls.write(request, patienceNanos);
    tls.read(smallFrame, 0, Integer.BYTES, patienceNanos);
    int length = Bytes.getInt(smallFrame, 0);
    Frame.checkLength(length, ReplyCodec.MAX_BYTES);
    byte[] frame = length <= smallFrame.length ? smallFrame : Arrays.copyOf(smallFrame, length);
    tls.read(frame, Integer.BYTES, length, patienceNanos);
    return frame;
  }

  private void write(ByteBuffer frame, long patienceNanos) throws IOException {
    while (frame.hasRemaining()) {
      int count = Math.min(frame.remaining(), BUFFER_BYTES);
      buffer.clear().put(0, frame, frame.position(), count).limit(count);
      frame.position(frame.position() + count);
      for (socket.write(buffer); buffer.hasRemaining(); socket.write(buffer)) {
        await(key, SelectionKey.OP_WRITE, patienceNanos);
      }
    }
  }

  private byte[] readFrame(boolean mayPoll, long patienceNanos) throws IOException {
    buffer.clear();
    IdleStrategy idle = IdleStrategy.forReply();
    while (buffer.position() < Integer.BYTES) {
      if (!(mayPoll && idle.pollAgain())) {
        await(key, SelectionKey.OP_READ, patienceNanos);
      }
      read();
    }
    idle.endWait();
    int length = buffer.getInt(0);
    Frame.checkLength(length, ReplyCodec.MAX_BYTES);
    byte[] frame = length <= smallFrame.length ? smallFrame : new byte[length];
    int filled = 0;
    while (true) {
      int count = Math.min(buffer.position(), length - filled);
      buffer.get(0, frame, filled, count).clear();
      filled += count;
      if (filled == length) {
        return frame;
      }
      if (read() == 0) {
        await(key, SelectionKey.OP_READ, patienceNanos);
      }
    }
  }

  private int read() throws IOException {
    int count = socket.read(buffer);
    if (count < 0) {
      throw new EOFException("closed by the other side");
    }
    return count;
  }

  /** Waits until the socket is ready. An interrupt is left pending. */
  static void await(SelectionKey key, int operation, long patienceNanos) throws IOException {
    if (key.interestOps() != operation) {
      key.interestOps(operation);
    }
    long deadline = System.nanoTime() + patienceNanos;
    boolean interrupted = Thread.interrupted();
    try {
      for (long left = patienceNanos; left > 0; left = deadline - System.nanoTime()) {
        if (key.selector().select(ready -> {}, Math.ceilDiv(left, 1_000_000)) > 0) {
          return;
        }
        interrupted |= Thread.interrupted();
      }
      throw new SocketTimeoutException("silent for " + NANOSECONDS.toMillis(patienceNanos) + " ms");
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private static void closeQuietly(SocketChannel socket, @Nullable Selector selector) {
    try (socket) {
      if (selector != null) {
        selector.close();
      }
    } catch (IOException ignored) {
      // The connection is given up either way.
    }
  }

  @Override
  public void close() {
    closeQuietly(socket, key.selector());
  }
}
