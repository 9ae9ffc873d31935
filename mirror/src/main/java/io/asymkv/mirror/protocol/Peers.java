package io.asymkv.mirror.protocol;

import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.format.LogRecord;
import io.asymkv.host.Host;
import io.asymkv.mirror.clock.ClusterClock;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Reaches the other nodes of a cluster by their ids. It is thread-safe. */
public final class Peers {
  private final Host host;
  private final ClusterClock clock;
  private final PeerDialer network;
  private final ClusterMetadata metadata;
  private final long cluster;
  private final Map<String, Address> lastKnown = new ConcurrentHashMap<>();

  /** Creates them. Each welcome is a reading for the clock. */
  public Peers(
      Host host, PeerDialer network, ClusterMetadata metadata, ClusterClock clock, long cluster) {
    this.host = host;
    this.clock = clock;
    this.network = network;
    this.metadata = metadata;
    this.cluster = cluster;
  }

  /** Opens a connection and says hello. Every caller's connection is set up here. */
  public static OutboundConnection greet(
      PeerDialer network, Address address, Message.Hello hello, long timeoutNanos)
      throws IOException {
    OutboundConnection connection = network.dial(address, timeoutNanos);
    greet(connection, hello, timeoutNanos);
    return connection;
  }

  private static Message.Welcome greet(
      OutboundConnection connection, Message.Hello hello, long timeoutNanos) throws IOException {
    try {
      return connection.ask(hello, Message.Welcome.class, timeoutNanos);
    } catch (IOException e) {
      connection.close();
      throw e;
    }
  }

  public OutboundConnection open(String node, long timeoutNanos) throws IOException {
    OutboundConnection connection = network.dial(addressOf(node), timeoutNanos);
    long sentAt = host.nanoTime();
    long wallMillis =
        greet(connection, new Message.Hello(cluster, node), timeoutNanos).wallMillis();
    if (wallMillis != Message.Welcome.NO_CLOCK) {
      clock.note(node, wallMillis, sentAt);
    }
    return connection;
  }

  /** Asks one thing, on a connection of its own. */
  public <A extends Message> A ask(
      String node, Message request, Class<A> expected, long timeoutNanos) throws IOException {
    try (OutboundConnection connection = open(node, timeoutNanos)) {
      return connection.ask(request, expected, timeoutNanos);
    }
  }

  public boolean answers(String node, long timeoutNanos) {
    try {
      open(node, timeoutNanos).close();
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** Another copy's record of a position and an epoch, or null if it has none. */
  public static @Nullable LogRecord record(
      OutboundConnection connection, Message.AskRecord request, int epoch, long timeoutNanos)
      throws IOException {
    return connection.ask(request, Message.Batch.class, timeoutNanos).records().stream()
        .filter(record -> record.position() == request.position() && record.epoch() == epoch)
        .findAny()
        .orElse(null);
  }

  private Address addressOf(String node) throws IOException {
    IOException fault = null;
    try {
      Versioned<NodeRecord> record = metadata.node(node).read();
      if (record != null) {
        lastKnown.put(node, record.value().peerAddress());
      }
    } catch (IOException e) {
      fault = e;
    }
    Address address = lastKnown.get(node);
    if (address == null) {
      throw new IOException("the address of " + node + " is not known", fault);
    }
    return address;
  }
}
