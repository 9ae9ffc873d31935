package io.asymkv.mirror.node;

import static java.util.Objects.requireNonNull;

import io.asymkv.StoreException;
import io.asymkv.backend.primary.Primary;
import io.asymkv.backend.server.Partitions;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.Storage;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.PeerDialer;
import io.asymkv.mirror.protocol.Peers;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One node of a cluster, whatever its clock, ZooKeeper, network and storage are.
 *
 * <p>A {@link NodeRegistration} keeps it registered, and waits for the cluster to be formed. From
 * then on each partition has a {@link RoleDriver}. Its owner brings it connections: front-ends'
 * through {@link #primaryOf}, and other nodes' through {@link #accept}.
 */
public final class Node implements Partitions {
  /**
   * What the operator says about a node.
   *
   * @param limitBytes the size that each of its pools may grow to
   */
  public record Settings(String id, NodeRecord.Kind kind, long limitBytes) {}

  private final Host host;
  private final ClusterMetadata metadata;
  private final PeerDialer network;
  private final Storage storage;
  private final Settings settings;
  private final NodeRegistration registration;
  private final ClusterClock clock;
  private final CompletableFuture<StoreException> failure = new CompletableFuture<>();
  private volatile List<RoleDriver> drivers = List.of();
  private volatile @Nullable ClockPoller clockPoller;

  /** Creates the node. Its caller closes the records and the storage, after the node. */
  public Node(
      Host host, MetadataStore records, PeerDialer network, Storage storage, Settings settings) {
    this.host = host;
    this.metadata = new ClusterMetadata(records);
    this.clock = new ClusterClock(host, metadata);
    this.network = network;
    this.storage = storage;
    this.settings = settings;
    this.registration =
        new NodeRegistration(host, metadata, network, storage, settings, this::startCopies);
  }

  /**
   * Registers at these addresses, where it must already be listening, and starts work. If ZooKeeper
   * is away it says so, and goes on trying.
   */
  public void start(Address address, Address peerAddress) {
    registration.start(address, peerAddress, this::fail);
  }

  private void startCopies(ClusterConfig joined) {
    if (!drivers.isEmpty()) {
      return;
    }
    Peers peers = new Peers(host, network, metadata, clock, joined.id());
    Supplier<ClusterConfig> config = () -> requireNonNull(registration.config());
    boolean logOnly = settings.kind() == NodeRecord.Kind.LOG_ONLY;
    List<RoleDriver> taken = new ArrayList<>();
    for (int partition = 0; partition < joined.partitions(); partition++) {
      int index = partition;
      Runnable wake = () -> drivers.get(index).wake();
      CopyContext context =
          new CopyContext(host, metadata, peers, clock, config, partition, id(), logOnly, wake);
      LocalPool localPool =
          new LocalPool(context, storage, settings.limitBytes(), registration.hasRunBefore());
      taken.add(new RoleDriver(context, localPool));
    }
    drivers = List.copyOf(taken);
    taken.forEach(driver -> driver.start(this::fail));
    ClockPoller poller = new ClockPoller(host, id(), metadata, peers, clock);
    clockPoller = poller;
    poller.start(this::fail);
  }

  private void fail(Throwable cause) {
    String reason = cause instanceof UncheckedIOException ? cause.getMessage() : cause.toString();
    failure.complete(
        cause instanceof StoreException known
            ? known
            : new StoreException("The node has stopped: " + reason + ". Restart it.", cause));
  }

  /** Completes with the cause if the node cannot go on, after which it should be closed. */
  public CompletableFuture<StoreException> failure() {
    return failure;
  }

  /** Takes a connection from another node or a command. */
  public InboundConnection.Listener accept(InboundConnection connection) {
    return new PeerConnection(this, host, connection);
  }

  @Override
  public @Nullable Primary primaryOf(int partition) {
    RoleDriver driver = driver(partition);
    Leader leader = driver == null ? null : driver.leader();
    return leader == null ? null : leader.primary();
  }

  String id() {
    return settings.id();
  }

  ClusterClock clock() {
    return clock;
  }

  NodeRegistration registration() {
    return registration;
  }

  List<RoleDriver> drivers() {
    return drivers;
  }

  @Nullable RoleDriver driver(int partition) {
    List<RoleDriver> taken = drivers;
    return partition >= 0 && partition < taken.size() ? taken.get(partition) : null;
  }

  /** Hands the partitions that it leads to their mirrors, and closes the pools. */
  public void close() {
    stop(RoleDriver::close);
  }

  void halt() {
    stop(RoleDriver::halt);
  }

  private void stop(Consumer<RoleDriver> ending) {
    registration.stop();
    ClockPoller poller = clockPoller;
    if (poller != null) {
      poller.stop();
    }
    List<Signal> closed = new ArrayList<>();
    for (RoleDriver driver : drivers) {
      Signal done = new Signal(host);
      closed.add(done);
      host.start(
          "asymkv-close",
          () -> {
            try {
              ending.accept(driver);
            } finally {
              done.raise();
            }
          });
    }
    closed.forEach(done -> done.await(Signal.FOREVER));
  }
}
