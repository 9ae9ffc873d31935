package io.asymkv.mirror.tcp;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.asymkv.AuthenticationException;
import io.asymkv.StoreException;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Frame;
import io.asymkv.fabric.Handshake;
import io.asymkv.format.Bytes;
import io.asymkv.format.Limits;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.MessageCodec;
import io.asymkv.mirror.protocol.OutboundConnection;
import io.asymkv.mirror.protocol.PeerDialer;
import io.asymkv.trust.Tls;
import io.asymkv.trust.Trust;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;

/** A plain blocking socket, so that a mirror reads, flushes and acknowledges on one thread. */
public final class TcpOutbound implements OutboundConnection {
  private static final int BUFFER_BYTES = 64 << 10;

  private static final class Input extends BufferedInputStream {
    Input(InputStream socket) {
      super(socket, BUFFER_BYTES);
    }

    /** Unlike {@link #available}, this makes no system call. */
    boolean hasBuffered() {
      return pos < count;
    }

    void fill(byte[] target, int from) throws IOException {
      if (readNBytes(target, from, target.length - from) < target.length - from) {
        throw new EOFException("closed by the other side");
      }
    }
  }

  private final Address address;
  private final Socket socket;
  private final Input input;
  private final OutputStream output;

  /**
   * The real {@link PeerDialer}. A refusal is an {@link IOException} too, with an {@link
   * AuthenticationException} as its cause, since one node's settings must not stop another.
   */
  public static PeerDialer network(Trust trust) {
    return (address, timeoutNanos) -> dial(address, timeoutNanos, trust);
  }

  private static OutboundConnection dial(Address address, long timeoutNanos, Trust trust)
      throws IOException {
    Socket socket = new Socket();
    try {
      socket.setTcpNoDelay(true);
      socket.connect(address.resolve(), millis(timeoutNanos));
      if (socket.getLocalSocketAddress().equals(socket.getRemoteSocketAddress())) {
        // With nobody listening on a port of this host, a socket can be given it and meet itself.
        throw new IOException("Connection refused");
      }
      socket.setSoTimeout(millis(timeoutNanos));
      SSLContext tls = trust.dialing();
      TcpOutbound connection =
          new TcpOutbound(address, socket, tls == null ? socket : secure(socket, address, tls));
      if (trust.secret() != null) {
        Handshake.prove(trust.secret(), address, connection::exchange);
      }
      return connection;
    } catch (AuthenticationException e) {
      socket.close();
      throw new IOException(e.getMessage(), e);
    } catch (IOException | StoreException e) {
      socket.close();
      throw new IOException("cannot connect to " + address + " (" + e.getMessage() + ")", e);
    }
  }

  private static Socket secure(Socket plain, Address address, SSLContext tls) throws IOException {
    SSLSocket socket =
        (SSLSocket)
            tls.getSocketFactory().createSocket(plain, address.host(), address.port(), true);
    socket.setSSLParameters(Tls.forCaller());
    try {
      socket.startHandshake();
      return socket;
    } catch (SSLException e) {
      Tls.refuseIfFinal(e, address.host(), address.toString());
      throw e;
    }
  }

  /** {@code carrier} is the socket, or TLS on top of it, which would wait if it were closed. */
  private TcpOutbound(Address address, Socket socket, Socket carrier) throws IOException {
    this.address = address;
    this.socket = socket;
    this.input = new Input(carrier.getInputStream());
    this.output = carrier.getOutputStream();
  }

  private static int millis(long nanos) {
    return Math.clamp(NANOSECONDS.toMillis(nanos), 1, Integer.MAX_VALUE);
  }

  @Override
  public void send(Message message) throws IOException {
    write(MessageCodec.encode(message));
  }

  private void write(ByteBuffer frame) throws IOException {
    output.write(frame.array(), frame.arrayOffset(), frame.limit());
  }

  private byte[] readFrame() throws IOException {
    byte[] start = new byte[Integer.BYTES];
    input.fill(start, 0);
    int length = Bytes.getInt(start, 0);
    Frame.checkLength(length, Limits.FRAME_BYTES);
    byte[] frame = Arrays.copyOf(start, length);
    input.fill(frame, start.length);
    return frame;
  }

  private byte[] exchange(ByteBuffer frame) throws IOException {
    write(frame);
    return readFrame();
  }

  @Override
  public Message receive(long patienceNanos) throws IOException {
    try {
      socket.setSoTimeout(millis(patienceNanos));
      byte[] frame = readFrame();
      Handshake.throwIfRefusal(frame, address);
      return MessageCodec.decode(frame);
    } catch (AuthenticationException e) {
      throw new IOException(e.getMessage(), e);
    } catch (StoreException e) {
      throw new IOException("what answers at " + address + " is no node of a cluster", e);
    } catch (IOException e) {
      throw new IOException("the connection to " + address + " broke (" + e.getMessage() + ")", e);
    }
  }

  @Override
  public boolean hasMore() {
    return input.hasBuffered();
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException ignored) {
      // The connection is given up either way.
    }
  }
}
