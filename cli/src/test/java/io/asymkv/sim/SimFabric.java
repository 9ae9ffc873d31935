package io.asymkv.sim;

import io.asymkv.backend.server.FrontEndConnection;
import io.asymkv.backend.server.Partitions;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.ReplyCodec;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.RequestCodec;
import io.asymkv.host.Signal;
import java.io.IOException;

/**
 * A connection over the simulated network, through the real codecs and {@link FrontEndConnection}.
 * A request that is on its way still arrives after its caller has given up, or died.
 */
final class SimFabric implements Fabric {
  private final Simulation sim;
  private final Network network;
  private final SimProcess client;
  private final SimProcess server;
  private final FrontEndConnection connection;
  private final Signal changed;
  private byte[] answer;
  private String fault;

  private SimFabric(Network network, SimProcess client, SimProcess server, Partitions partitions) {
    this.sim = network.sim;
    this.network = network;
    this.client = client;
    this.server = server;
    this.connection = new FrontEndConnection(partitions, "a front-end");
    this.changed = new Signal(client);
    server.onExit(() -> network.send(server.machine, client.machine, false, this::reset));
  }

  /** Connects to a process, which has no partitions to offer until it listens. */
  static Fabric connect(Network network, SimProcess client, SimProcess server, Partitions offered)
      throws IOException {
    network.sim.delay(network.latency());
    if (offered == null || !server.isAlive()) {
      throw new IOException("connection refused");
    }
    return new SimFabric(network, client, server, offered);
  }

  @Override
  public Reply call(Request request, long patienceNanos) throws IOException {
    long deadline = client.nanoTime() + patienceNanos;
    if (fault == null) {
      send(request);
    }
    while (fault == null && answer == null) {
      if (!changed.await(deadline - client.nanoTime()) && answer == null) {
        breakOff("the connection stayed silent");
      }
    }
    if (fault != null) {
      sim.log(() -> "gives up on " + request + ": " + fault);
      throw new IOException(fault);
    }
    Reply reply = ReplyCodec.decode(answer);
    answer = null;
    sim.log(() -> "gets " + reply);
    return reply;
  }

  private void send(Request request) {
    sim.log(() -> "sends " + request);
    byte[] frame = sim.record(RequestCodec.encode(1, request));
    boolean troubled = network.isTroubled(request.getClass());
    boolean outbound = troubled && sim.oneIn(2);
    if (troubled && sim.oneIn(2)) {
      sim.after(network.latency(), this::reset);
    }
    network.send(
        client.machine,
        server.machine,
        outbound,
        () -> server.start("connection", () -> serve(frame, troubled && !outbound)));
  }

  private void serve(byte[] frame, boolean troubled) {
    Request request = RequestCodec.decode(frame);
    sim.log(() -> "serves " + client + " " + request);
    connection.submit(
        request,
        reply -> {
          byte[] encoded = sim.record(ReplyCodec.encode(1, reply));
          network.send(server.machine, client.machine, troubled, () -> receive(encoded));
        });
    connection.flush();
  }

  private void receive(byte[] frame) {
    answer = frame;
    changed.raise();
  }

  private void reset() {
    breakOff("the connection was reset");
  }

  private void breakOff(String why) {
    fault = fault != null ? fault : why;
    changed.raise();
  }

  @Override
  public void close() {
    breakOff("the connection is closed");
  }
}
