package io.asymkv.mirror.node;

import io.asymkv.StoreException;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.server.TcpServer;
import io.asymkv.cluster.CuratorMetadataStore;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.host.Host;
import io.asymkv.mirror.copy.NodeDirectory;
import io.asymkv.mirror.copy.Storage;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.tcp.ProtocolDetector;
import io.asymkv.mirror.tcp.TcpOutbound;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A {@link Node} on the real machine: a directory, a TCP port and ZooKeeper. */
public record NodeServer(Node node, TcpServer server, MetadataStore records, Storage storage)
    implements AutoCloseable {
  /**
   * Where a node listens, and where others are told to find it.
   *
   * @param advertise null for where it listens
   * @param advertisePeers null for where front-ends find it
   */
  public record Addresses(
      Address listen, @Nullable Address advertise, @Nullable Address advertisePeers) {}

  /**
   * Starts a node, and returns once it listens.
   *
   * @param leaseNanos the session timeout to ask ZooKeeper for
   */
  public static NodeServer start(
      StoreUrl cluster,
      Node.Settings settings,
      Path directory,
      Addresses addresses,
      long leaseNanos,
      Trust trust) {
    NodeRecord.checkId(settings.id());
    DataGrowth.checkLimit(settings.limitBytes());
    List<Runnable> undo = new ArrayList<>();
    try {
      MetadataStore records = new CuratorMetadataStore(cluster, leaseNanos, trust);
      undo.add(records::close);
      Storage storage = new NodeDirectory(directory);
      undo.add(storage::close);
      Node node = new Node(Host.SYSTEM, records, TcpOutbound.network(trust), storage, settings);
      TcpServer server =
          new TcpServer(
              addresses.listen(),
              node,
              trust,
              (pipeline, loops) ->
                  ProtocolDetector.install(
                      pipeline, node::accept, p -> node.driver(p) == null ? null : loops.next(p)));
      undo.add(server::close);
      Address address = Objects.requireNonNullElse(addresses.advertise(), server.address());
      node.start(address, Objects.requireNonNullElse(addresses.advertisePeers(), address));
      return new NodeServer(node, server, records, storage);
    } catch (RuntimeException e) {
      undo.reversed().forEach(Runnable::run);
      throw e;
    }
  }

  /** Where it listens, with the port that it was given. */
  public Address address() {
    return server.address();
  }

  /** Its copies as they are now. This asks no other process. */
  public List<CopyHealth> health() {
    return node.drivers().stream().map(RoleDriver::health).filter(Objects::nonNull).toList();
  }

  /** How far this machine's wall clock is ahead of the cluster's. */
  public long clockOffsetMillis() {
    return node.clock().ownOffsetMillis();
  }

  /** Says why one of its copies does not count as in sync, or nothing. This asks ZooKeeper. */
  public String describeLag() {
    List<RoleDriver> drivers = node.drivers();
    if (drivers.isEmpty()) {
      return "it has not joined a cluster";
    }
    try {
      for (RoleDriver driver : drivers) {
        if (lags(driver)) {
          return "its copy of partition " + driver.context().partition() + " is not in sync";
        }
      }
      return "";
    } catch (IOException e) {
      return String.valueOf(e.getMessage());
    }
  }

  /** A copy can stay in the set while its node is down, so it must also be at work again. */
  private boolean lags(RoleDriver driver) throws IOException {
    MetadataStore.Versioned<PartitionRecord> seen = driver.context().record().read();
    if (seen == null) {
      return true;
    }
    PartitionRecord record = seen.value();
    if (!record.placement().members().contains(node.id())) {
      return false;
    }
    CopyReport report = driver.report(false);
    return report == null
        || (report.role() != CopyReport.Role.PRIMARY && report.role() != CopyReport.Role.MIRROR)
        || report.contents() == null
        || report.contents().epoch() != record.epoch()
        || !record.inSync().contains(report.contents().copy());
  }

  /** See {@link Node#failure}. */
  public CompletableFuture<StoreException> failure() {
    return node.failure();
  }

  /** Hands the partitions that it leads to their mirrors, and stops. */
  @Override
  public void close() {
    try (storage;
        records;
        server) {
      node.close();
    }
  }

  /** Stops without a word to anyone, and leaves its files as {@code kill -9} would. */
  public void halt() {
    try (storage;
        records) {
      server.close();
      node.halt();
    }
  }
}
