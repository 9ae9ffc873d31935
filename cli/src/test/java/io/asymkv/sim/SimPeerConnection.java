package io.asymkv.sim;

import io.asymkv.host.Signal;
import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.MessageCodec;
import io.asymkv.mirror.protocol.OutboundConnection;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Function;

/** A connection to a node: a stream in each direction, which can lag, go silent or be reset. */
final class SimPeerConnection implements OutboundConnection {
  private static final byte[] END = new byte[0];

  /** One direction. Nothing overtakes, so nothing arrives after a frame that is lost. */
  private final class Stream {
    private final Machine from;
    private final Machine to;
    private final Consumer<byte[]> arrival;
    private long lastArrival;
    private boolean ended;

    Stream(SimProcess from, SimProcess to, Consumer<byte[]> arrival) {
      this.from = from.machine;
      this.to = to.machine;
      this.arrival = arrival;
      from.onExit(this::end);
    }

    void send(Message message) {
      sim.log(() -> "tells " + to + " " + message);
      // Streams carry many more messages than calls do.
      boolean troubled = sim.oneIn(6) && network.isTroubled(message.getClass());
      if (troubled && sim.oneIn(3)) {
        down.end();
        up.end();
      }
      send(sim.record(MessageCodec.encode(message)), troubled);
    }

    private void send(byte[] frame, boolean troubled) {
      long delay = network.delay(from, to, troubled);
      if (delay == Network.LOST && sim.oneIn(2)) {
        ended = true;
      }
      if (!ended) {
        delay = delay == Network.LOST ? setting.outageNanos() : delay;
        lastArrival = Math.max(lastArrival, sim.now() + delay);
        sim.after(lastArrival - sim.now(), () -> arrival.accept(frame));
      }
    }

    void end() {
      send(END, false);
      ended = true;
    }
  }

  private final Deployment.Setting setting;
  private final Simulation sim;
  private final Network network;
  private final SimProcess caller;
  private final Stream up;
  private final Stream down;
  private final Deque<byte[]> atCaller = new ArrayDeque<>();
  private final Deque<byte[]> atNode = new ArrayDeque<>();
  private final Signal callerWake;
  private final Signal nodeWake;
  private final boolean byNode;
  private boolean closed;

  SimPeerConnection(
      Deployment.Setting setting,
      SimProcess caller,
      SimProcess node,
      boolean byNode,
      Function<InboundConnection, InboundConnection.Listener> accept) {
    this.byNode = byNode;
    this.setting = setting;
    this.sim = setting.sim();
    this.network = setting.network();
    this.caller = caller;
    callerWake = new Signal(caller);
    nodeWake = new Signal(node);
    up = new Stream(caller, node, this::reachNode);
    down = new Stream(node, caller, this::reachCaller);
    node.start("wire", () -> serve(accept.apply(new NodeEnd())));
  }

  private void reachNode(byte[] frame) {
    atNode.add(frame);
    nodeWake.raise();
  }

  private void reachCaller(byte[] frame) {
    atCaller.add(frame);
    callerWake.raise();
  }

  private void serve(InboundConnection.Listener listener) {
    while (true) {
      byte[] frame = atNode.poll();
      if (frame == null) {
        nodeWake.await(Signal.FOREVER);
      } else if (frame.length == 0) {
        down.end();
        listener.onClose();
        return;
      } else {
        listener.onMessage(MessageCodec.decode(frame));
      }
    }
  }

  private final class NodeEnd implements InboundConnection {
    @Override
    public void send(Message message) {
      down.send(message);
      Message forged = setting.plant().forgeAnswerTo(message);
      if (forged != null) {
        reachNode(MessageCodec.encode(forged).array());
      }
    }

    @Override
    public void close() {
      down.end();
      reachNode(END);
    }
  }

  @Override
  public void send(Message message) throws IOException {
    sim.switchPoint();
    requireOpen();
    up.send(message);
  }

  @Override
  public Message receive(long patienceNanos) throws IOException {
    long deadline = caller.nanoTime() + patienceNanos;
    while (!closed && atCaller.isEmpty()) {
      if (!callerWake.await(deadline - caller.nanoTime()) && atCaller.isEmpty()) {
        throw new IOException("the connection stayed silent");
      }
    }
    closed = closed || atCaller.getFirst().length == 0;
    requireOpen();
    Message message = MessageCodec.decode(atCaller.remove());
    return byNode ? setting.plant().replaceAnswer(message) : message;
  }

  private void requireOpen() throws IOException {
    if (closed) {
      throw new IOException("the connection is closed");
    }
  }

  @Override
  public boolean hasMore() {
    return !atCaller.isEmpty() && atCaller.getFirst().length > 0;
  }

  @Override
  public void close() {
    closed = true;
    up.end();
    callerWake.raise();
  }
}
