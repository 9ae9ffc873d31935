package io.asymkv.sim;

import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.mirror.node.Node;
import io.asymkv.mirror.protocol.OutboundConnection;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A real {@link Node} on a simulated machine. */
final class SimNode extends Daemon {
  /** Replace it only while the node is down. */
  SimDirectory directory;

  private final ClusterDeployment cluster;
  private final Node.Settings settings;
  private final List<SimDirectory> snapshots = new ArrayList<>();
  private Node node;

  SimNode(ClusterDeployment cluster, Deployment.Setting setting, String id, NodeRecord.Kind kind) {
    super(setting, id);
    this.cluster = cluster;
    this.settings = new Node.Settings(id, kind, DataGrowth.LARGEST_LIMIT_BYTES);
    this.directory = new SimDirectory(setting);
  }

  String id() {
    return settings.id();
  }

  @Override
  void run(SimProcess process) {
    Node started =
        new Node(process, cluster.records(process), cluster.network(process), directory, settings);
    var _ = started.failure().thenAccept(cause -> exit(process, cause));
    node = started;
    listen(started);
    Address address = new Address(id(), 1);
    started.start(address, address);
    onShutdown(started::close);
  }

  /** A node that fails ends its process a moment later, which only a fault may bring about. */
  private void exit(SimProcess process, Throwable cause) {
    if (!sim.expects(cause)) {
      sim.fail(cause);
    }
    sim.after(
        sim.upTo(setting.leaseNanos() / 4),
        () -> {
          if (process.isAlive()) {
            end(false);
          }
        });
  }

  @Override
  void ended(boolean powerCut) {
    node = null;
    directory.crash(powerCut);
    takeSnapshot();
  }

  void takeSnapshot() {
    snapshots.add(directory.snapshot());
  }

  /** The directory as it was at some earlier time, be it running, crashed or stopped. */
  SimDirectory olderDirectory() {
    return sim.pickFrom(snapshots);
  }

  OutboundConnection dial(SimProcess caller) throws IOException {
    sim.delay(setting.network().latency());
    if (node == null) {
      throw new IOException("connection refused");
    }
    boolean byNode = cluster.nodes().stream().anyMatch(each -> each.machine.equals(caller.machine));
    return new SimPeerConnection(setting, caller, machine.process(), byNode, node::accept);
  }
}
