package io.asymkv.cli.drill.cluster;

import io.asymkv.fabric.TcpProxy;
import java.util.List;

/** A back-end or a mirror. It reaches ZooKeeper, and other nodes reach it, through proxies. */
public final class Node extends Server {
  /** A proxy that is cut. */
  public final class Cut {
    private final TcpProxy proxy;
    private final String from;

    private Cut(TcpProxy proxy, String from) {
      this.proxy = proxy;
      this.from = from;
      proxy.cut();
      timeline.note("cut " + name() + " off from " + from);
    }

    /** Whether it has held traffic back. */
    public boolean hasTakenEffect() {
      return proxy.isHolding();
    }

    public void mend() {
      proxy.mend();
      timeline.note("mend the link between " + name() + " and " + from);
    }
  }

  private final TcpProxy toZooKeeper;
  private final TcpProxy fromPeers;

  Node(
      DrillDirectory directory,
      String name,
      List<String> command,
      TcpProxy toZooKeeper,
      TcpProxy fromPeers) {
    super(directory, name, command, List.of(fromPeers));
    this.toZooKeeper = toZooKeeper;
    this.fromPeers = fromPeers;
  }

  public Cut cutFromZooKeeper() {
    return new Cut(toZooKeeper, "ZooKeeper");
  }

  /** Mirrors dial their primary, so this means something only for a primary. */
  public Cut cutFromMirrors() {
    return new Cut(fromPeers, "its mirrors");
  }
}
