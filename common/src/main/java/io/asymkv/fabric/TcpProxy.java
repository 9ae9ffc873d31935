package io.asymkv.fabric;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A TCP proxy on loopback that drills and tests can cut. A cut is silent, like a pulled cable:
 * nothing is refused or closed, and what was sent meanwhile arrives late, once the proxy is mended.
 *
 * <p>Its address stays while the process behind it restarts on other ports. Each direction of each
 * connection has a thread, and the proxy's monitor guards what they share.
 */
public final class TcpProxy implements AutoCloseable {
  private final ServerSocket listener;
  private final Set<Socket> sockets = new HashSet<>();
  private @Nullable Address target;
  private boolean cut;
  private boolean holding;

  public TcpProxy() {
    try {
      listener = new ServerSocket(0, 0, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    spawn(this::accept);
  }

  public Address address() {
    return new Address("127.0.0.1", listener.getLocalPort());
  }

  /** Sets where new connections go. */
  public synchronized void leadTo(Address address) {
    target = address;
  }

  /** Ends all connections, loses what a cut holds back, and turns new connections away. */
  public synchronized void leadNowhere() {
    target = null;
    hangUpAll();
  }

  public synchronized void cut() {
    cut = true;
  }

  /** Whether the present cut has held anything back, which shows that the proxy is in use. */
  public synchronized boolean isHolding() {
    return holding;
  }

  /** Ends a cut, and delivers what it held back. */
  public synchronized void mend() {
    cut = false;
    holding = false;
    notifyAll();
  }

  /** Ends a cut, and loses what it held back, with all connections. */
  public synchronized void heal() {
    hangUpAll();
    mend();
  }

  private void hangUpAll() {
    sockets.forEach(TcpProxy::discard);
    sockets.clear();
  }

  private void accept() {
    try {
      while (true) {
        Socket caller = listener.accept();
        spawn(() -> connect(caller));
      }
    } catch (IOException closed) {
      discard(listener);
    }
  }

  private void connect(Socket caller) {
    Socket callee = new Socket();
    try {
      pass();
      callee.connect(admit(caller, callee).resolve());
      spawn(() -> relay(callee, caller));
      relay(caller, callee);
    } catch (IOException refused) {
      hangUp(caller, callee);
    }
  }

  private synchronized Address admit(Socket caller, Socket callee) throws IOException {
    if (target == null) {
      throw new IOException("The proxy leads nowhere.");
    }
    sockets.add(caller);
    sockets.add(callee);
    return target;
  }

  private void relay(Socket from, Socket to) {
    byte[] buffer = new byte[64 << 10];
    try {
      to.setTcpNoDelay(true);
      for (int count; (count = receive(from.getInputStream(), buffer)) >= 0; ) {
        to.getOutputStream().write(buffer, 0, count);
      }
      hangUp(from, to);
    } catch (IOException reset) {
      hangUp(from, to);
    }
  }

  /** A cut holds back the end of a connection too. */
  private int receive(InputStream in, byte[] buffer) throws IOException {
    try {
      return in.read(buffer);
    } finally {
      pass();
    }
  }

  private synchronized void pass() throws InterruptedIOException {
    try {
      while (cut) {
        holding = true;
        wait();
      }
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    }
  }

  private synchronized void hangUp(Socket one, Socket other) {
    sockets.remove(one);
    sockets.remove(other);
    discard(one);
    discard(other);
  }

  private static void discard(Closeable socket) {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void spawn(Runnable task) {
    Thread.ofPlatform().name("asymkv-proxy").daemon().start(task);
  }

  @Override
  public void close() {
    discard(listener);
    leadNowhere();
    mend();
  }
}
