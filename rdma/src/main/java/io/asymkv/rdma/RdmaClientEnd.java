package io.asymkv.rdma;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.ibm.disni.verbs.RdmaCmEvent.EventType;
import com.ibm.disni.verbs.RdmaCmId;
import com.ibm.disni.verbs.RdmaConnParam;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Transport;
import io.asymkv.format.Encoder;
import io.asymkv.linux.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A front-end's end: the rings, the lock's word, and the {@link RemotePool}. */
final class RdmaClientEnd extends RdmaPipe implements Transport.ClientEnd {
  private final Region lockWord;
  private final RemotePool pool;

  static RdmaClientEnd connect(Transport.Control control, long patienceNanos) throws IOException {
    long deadline = System.nanoTime() + patienceNanos;
    ConnectionInfo info = ConnectionInfo.ask(control, 0, patienceNanos);
    InetAddress host = control.address().resolve().getAddress();
    Endpoint endpoint = new Endpoint(control::hasEnded);
    try {
      RdmaCmId id = endpoint.newId();
      int millis = Math.clamp(NANOSECONDS.toMillis(patienceNanos), 1, 60_000);
      id.resolveAddr(null, new InetSocketAddress(host, info.port()), millis);
      expect(EventType.RDMA_CM_EVENT_ADDR_RESOLVED, endpoint, host, deadline);
      id.resolveRoute(millis);
      expect(EventType.RDMA_CM_EVENT_ROUTE_RESOLVED, endpoint, host, deadline);
      Device device = Device.of(id, host);
      RdmaClientEnd clientEnd = new RdmaClientEnd(endpoint, device, info, control);
      clientEnd.showToken(id, endpoint.prepare(id, device), info.token());
      expect(EventType.RDMA_CM_EVENT_ESTABLISHED, endpoint, host, deadline);
      return clientEnd;
    } catch (IOException e) {
      endpoint.close();
      throw new IOException(
          "cannot connect to %s over RDMA (%s). Check the route with 'rping', or use ?fabric=tcp"
              .formatted(host.getHostAddress(), e.getMessage()),
          e);
    } catch (RuntimeException e) {
      endpoint.close();
      throw e;
    }
  }

  private static void expect(EventType wanted, Endpoint endpoint, InetAddress host, long deadline)
      throws IOException {
    Endpoint.Event event = endpoint.nextEvent(Math.max(1, deadline - System.nanoTime()));
    if (event.type() == EventType.RDMA_CM_EVENT_ADDR_ERROR && event.status() == -Libc.ENODEV) {
      throw Device.noneFor(host);
    }
    if (event.type() != wanted) {
      throw new IOException(event.type() + ", status " + event.status());
    }
  }

  private RdmaClientEnd(
      Endpoint endpoint, Device device, ConnectionInfo info, Transport.Control control)
      throws IOException {
    super(endpoint, device);
    this.lockWord = info.lockWord();
    this.pool = new RemotePool(endpoint, staging, control, info.data());
    writeTo(info.ring());
  }

  private void showToken(RdmaCmId id, RdmaConnParam parameters, long token) throws IOException {
    Encoder shown = new Encoder(32).putLong(token);
    ring().encode(shown);
    try (Arena arena = Arena.ofConfined()) {
      parameters.setPrivate_data(arena.allocateFrom(JAVA_BYTE, shown.array()).address());
      parameters.setPrivate_data_len((byte) shown.size());
      id.connect(parameters);
    }
  }

  @Override
  public Reply.@Nullable Data read(Request.Read read, long patienceNanos) throws IOException {
    return pool.read(read, patienceNanos);
  }

  @Override
  public boolean claimLock(long client, long patienceNanos) throws IOException {
    long found =
        staging.use(
            memory -> {
              endpoint.run(List.of(staging.swap(lockWord, 0, client)), patienceNanos);
              return memory.get(JAVA_LONG, 0);
            });
    return found == 0 || found == client;
  }
}
