package io.asymkv.frontend.tcp;

import io.asymkv.fabric.Address;
import io.asymkv.trust.Tls;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLException;

/**
 * TLS over a socket that never blocks. Unlike the JDK's own TLS socket, it bounds every wait, to
 * write too, and survives an interrupt. One thread at a time uses it.
 *
 * <p>Netty's TLS needs an event loop, which would cost each call two hand-overs between threads.
 */
final class TlsChannel {
  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  private final SocketChannel socket;
  private final SelectionKey key;
  private final Address address;
  private final SSLEngine engine;
  private final ByteBuffer outgoing;

  /** Received bytes, from 0 to its position, that are not decrypted yet. */
  private final ByteBuffer incoming;

  /** Decrypted bytes, from its position to its limit, that are not read yet. */
  private final ByteBuffer plain;

  TlsChannel(SSLContext context, Address address, SocketChannel socket, SelectionKey key) {
    this.socket = socket;
    this.key = key;
    this.address = address;
    engine = context.createSSLEngine(address.host(), address.port());
    engine.setUseClientMode(true);
    engine.setSSLParameters(Tls.forCaller());
    outgoing = ByteBuffer.allocate(engine.getSession().getPacketBufferSize());
    incoming = ByteBuffer.allocate(2 * engine.getSession().getPacketBufferSize());
    plain = ByteBuffer.allocate(incoming.capacity()).limit(0);
  }

  void shakeHands(long patienceNanos) throws IOException {
    try {
      engine.beginHandshake();
      while (true) {
        switch (engine.getHandshakeStatus()) {
          case NEED_TASK -> engine.getDelegatedTask().run();
          case NEED_WRAP -> wrap(NOTHING, patienceNanos);
          case NEED_UNWRAP, NEED_UNWRAP_AGAIN -> unwrap(patienceNanos);
          case FINISHED, NOT_HANDSHAKING -> {
            return;
          }
        }
      }
    } catch (SSLException e) {
      Tls.refuseIfFinal(e, address.host(), address.toString());
      throw e;
    }
  }

  void write(ByteBuffer source, long patienceNanos) throws IOException {
    while (source.hasRemaining()) {
      wrap(source, patienceNanos);
    }
  }

  /** Fills a part of an array. */
  void read(byte[] target, int from, int to, long patienceNanos) throws IOException {
    for (int at = from; at < to; ) {
      if (!plain.hasRemaining()) {
        unwrap(patienceNanos);
      }
      int count = Math.min(plain.remaining(), to - at);
      plain.get(target, at, count);
      at += count;
    }
  }

  private void wrap(ByteBuffer source, long patienceNanos) throws IOException {
    requireOk(engine.wrap(source, outgoing.clear()));
    for (socket.write(outgoing.flip()); outgoing.hasRemaining(); socket.write(outgoing)) {
      TcpFabric.await(key, SelectionKey.OP_WRITE, patienceNanos);
    }
  }

  /** Decrypts one record, or else waits for more of it. */
  private void unwrap(long patienceNanos) throws IOException {
    SSLEngineResult result = engine.unwrap(incoming.flip(), plain.clear());
    incoming.compact();
    plain.flip();
    if (result.getStatus() != SSLEngineResult.Status.BUFFER_UNDERFLOW) {
      requireOk(result);
      return;
    }
    TcpFabric.await(key, SelectionKey.OP_READ, patienceNanos);
    if (socket.read(incoming) < 0) {
      throw new EOFException("closed by the other side");
    }
  }

  private static void requireOk(SSLEngineResult result) throws IOException {
    if (result.getStatus() != SSLEngineResult.Status.OK) {
      throw new EOFException("closed by the other side");
    }
  }
}
