package io.asymkv.cli.monitor;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonGenerator;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolUsage;
import io.asymkv.backend.primary.Primary;
import io.asymkv.backend.server.LoneBackend;
import io.asymkv.backend.server.TcpServer;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.format.Release;
import io.asymkv.host.Host;
import io.asymkv.mirror.admin.Status;
import io.asymkv.mirror.copy.PoolInspector;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.node.CopyHealth;
import io.asymkv.mirror.node.NodeServer;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.trust.Trust;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A back-end or a mirror. Its metrics and its readiness are its own, and need no other process. */
public final class MonitoredNode implements Monitored {
  private final TcpServer server;
  private final Supplier<List<CopyHealth>> copies;
  private final Polled<String> lag;
  private final LongSupplier clockOffsetMillis;
  private final ClusterView view;
  private final Map<Integer, CopyMeters> meters = new HashMap<>();
  private @Nullable MeterRegistry registry;

  private MonitoredNode(
      TcpServer server,
      Supplier<List<CopyHealth>> copies,
      Supplier<String> lag,
      LongSupplier clockOffsetMillis,
      ClusterView view) {
    this.clockOffsetMillis = clockOffsetMillis;
    this.server = server;
    this.copies = copies;
    this.lag = new Polled<>(lag);
    this.view = view;
  }

  public static MonitoredNode of(NodeServer node, StoreUrl cluster, Trust trust) {
    ClusterView view = ClusterView.of(cluster, trust, NodeRecord::peerAddress);
    return new MonitoredNode(
        node.server(), node::health, node::describeLag, node::clockOffsetMillis, view);
  }

  /** Shows a lone back-end as a cluster of one node with the given name. */
  public static MonitoredNode of(LoneBackend backend, String name) {
    Pool pool = backend.partition().pool();
    CopyId copy = new CopyId(name, pool.identity().pool(), false);
    Primary primary = backend.partition().primaryOf(0);
    Supplier<CopyReport> report =
        () -> {
          CopyReport.Contents contents = PoolInspector.of(pool, copy);
          PoolUsage usage = PoolUsage.of(pool);
          int level = pool.level();
          CopyReport.Service service =
              CopyReport.Service.of(primary, _ -> Host.SYSTEM.wallMillis());
          return new CopyReport(0, CopyReport.Role.PRIMARY, "", contents, usage, level, service);
        };
    Leader.Metrics alone = new Leader.Metrics(1, 1, 0, 0);
    long store = pool.identity().store();
    Address address = backend.address();
    NodeRecord node = new NodeRecord(name, NodeRecord.Kind.BACKEND, 0, store, address, address);
    int epoch = pool.epochs().current();
    Placement placement = Placement.of(List.of(name));
    PartitionRecord partition =
        new PartitionRecord(epoch, copy, List.of(copy), null, placement, 0, List.of());
    Supplier<Status> status =
        () -> {
          long opBytes = pool.reader(LogKind.OP).span();
          long memBytes = pool.reader(LogKind.MEM).span();
          ClusterConfig config = new ClusterConfig(store, 1, 1, 1, opBytes, memBytes, pool.level());
          Message.Report own =
              new Message.Report(0, store, List.of(report.get()), Release.CURRENT, 0);
          Status.NodeStatus nodeStatus = new Status.NodeStatus(node, own, "", false);
          return new Status(config, List.of(partition), List.of(nodeStatus));
        };
    Supplier<List<CopyHealth>> health =
        () -> List.of(new CopyHealth(report.get(), 0, false, primary, alone));
    return new MonitoredNode(
        backend.server(), health, () -> "", () -> 0, new ClusterView(status, () -> {}));
  }

  /** A full copy comes from a leader that is running already, so waiting for it cannot deadlock. */
  @Override
  public @Nullable String whyNotReady() {
    return copies.get().stream()
        .map(CopyHealth::report)
        .filter(report -> report.role() == CopyReport.Role.COPYING)
        .map(report -> "taking a full copy of partition " + report.partition())
        .findFirst()
        .orElse(null);
  }

  @Override
  public @Nullable String whyNotInSync() {
    Polled.Result<String> found = lag.get();
    String obstacle = found.value() != null ? found.value() : found.problem();
    return obstacle.isEmpty() ? null : obstacle;
  }

  @Override
  public synchronized void bindTo(MeterRegistry target) {
    registry = target;
    Gauge.builder("asymkv.connections", server, TcpServer::connections)
        .description("Open connections, from front-ends and from nodes.")
        .register(target);
    Gauge.builder("asymkv.clock.offset.seconds", () -> clockOffsetMillis.getAsLong() / 1e3)
        .description("How far this machine's clock is ahead of the cluster's.")
        .register(target);
    FunctionCounter.builder("asymkv.connections.refused", server, TcpServer::refusals)
        .description("Connections that were closed before they were let in.")
        .register(target);
  }

  @Override
  public synchronized void refresh() {
    MeterRegistry target = requireNonNull(registry);
    Map<Integer, CopyHealth> now = new HashMap<>();
    copies.get().forEach(copy -> now.put(copy.report().partition(), copy));
    now.keySet()
        .forEach(partition -> meters.computeIfAbsent(partition, p -> new CopyMeters(target, p)));
    meters.forEach((partition, ofCopy) -> ofCopy.update(now.get(partition)));
  }

  @Override
  public void describe(JsonGenerator json) throws IOException {
    view.describe(json);
  }

  @Override
  public void close() {
    view.close();
  }
}
