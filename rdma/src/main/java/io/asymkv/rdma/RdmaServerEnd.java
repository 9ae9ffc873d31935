package io.asymkv.rdma;

import com.ibm.disni.verbs.RdmaCmEvent.EventType;
import com.ibm.disni.verbs.RdmaCmId;
import io.asymkv.fabric.Transport;
import io.asymkv.format.Decoder;
import io.asymkv.host.Host;
import io.asymkv.linux.CFunction;
import io.asymkv.linux.Libc;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;

/**
 * A back-end's end. It listens on a port of its own until one connection shows the token of its
 * {@link ConnectionInfo}, followed by the front-end's ring.
 */
final class RdmaServerEnd extends RdmaPipe implements Transport.ServerEnd {
  private final RdmaAcceptor acceptor;
  private final Device device;
  private final RdmaCmId listener;
  private final int port;
  private final long token = Host.SYSTEM.randomLong();

  static RdmaServerEnd listen(RdmaAcceptor acceptor, InetAddress local) throws IOException {
    // The server closes a server end whose front-end has died.
    Endpoint endpoint = new Endpoint(() -> false);
    try {
      RdmaCmId listener = endpoint.newId();
      try {
        listener.bindAddr(new InetSocketAddress(local, 0));
      } catch (CFunction.Failure e) {
        if (e.errno() == Libc.ENODEV) {
          throw Device.noneFor(local);
        }
        throw e;
      }
      return new RdmaServerEnd(acceptor, endpoint, Device.of(listener, local), listener);
    } catch (IOException | RuntimeException e) {
      endpoint.close();
      throw e;
    }
  }

  private RdmaServerEnd(RdmaAcceptor acceptor, Endpoint endpoint, Device device, RdmaCmId listener)
      throws IOException {
    super(endpoint, device);
    this.acceptor = acceptor;
    this.device = device;
    this.listener = listener;
    listener.listen(1);
    this.port = ((InetSocketAddress) listener.getSource()).getPort();
  }

  @Override
  public byte[] answer(Decoder message) throws IOException {
    RdmaAcceptor.Keys keys = acceptor.keys(device);
    int known = Math.clamp(message.getInt(), 0, keys.data().size());
    return new ConnectionInfo(
            port, token, ring(), keys.lockWord(), keys.data().subList(known, keys.data().size()))
        .encode();
  }

  @Override
  public void awaitFrontEnd(long patienceNanos) throws IOException {
    long deadline = System.nanoTime() + patienceNanos;
    endpoint.use(
        () -> {
          RdmaCmId id = nextWithToken(deadline);
          listener.destroyId();
          id.accept(endpoint.prepare(id, device));
          EventType outcome = endpoint.nextEvent(patienceNanos).type();
          if (outcome != EventType.RDMA_CM_EVENT_ESTABLISHED) {
            throw new IOException("accepting ended with " + outcome);
          }
          return true;
        });
  }

  private RdmaCmId nextWithToken(long deadline) throws IOException {
    while (true) {
      Endpoint.Event event = endpoint.nextEvent(deadline - System.nanoTime());
      if (event.type() != EventType.RDMA_CM_EVENT_CONNECT_REQUEST) {
        throw new IOException("listening ended with " + event.type());
      }
      // InfiniBand and RoCE pad a request's data to 56 bytes.
      Decoder shown = new Decoder(Arrays.copyOf(event.data(), 56));
      if (shown.getLong() == token) {
        writeTo(Region.decode(shown));
        return endpoint.adopt(event.id());
      }
      event.id().destroyId();
    }
  }
}
