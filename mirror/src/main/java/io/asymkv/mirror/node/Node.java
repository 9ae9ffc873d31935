package io.asymkv.mirror.node;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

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
import io.asymkv.host.Worker;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.Storage;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.protocol.InboundConnection;
import io.asymkv.mirror.protocol.PeerDialer;
import io.asymkv.mirror.protocol.Peers;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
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
    ClockPoller poller = new ClockPoller(peers);
    clockPoller = poller;
    poller.start();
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

  /**
   * Reads ZooKeeper's clock and a few other nodes' in turn, on a thread of its own, and logs when
   * this node's clock goes wrong or comes right.
   */
  private final class ClockPoller {
    private static final System.Logger LOG = System.getLogger("io.asymkv.mirror.node.ClockPoller");
    private static final long ROUND_NANOS = SECONDS.toNanos(2);
    private static final long ANSWER_NANOS = SECONDS.toNanos(1);
    private static final int NODES_PER_ROUND = 4;

    private final Peers peers;
    private final Worker worker = new Worker(host);
    private List<String> others = List.of();
    private int next;
    private boolean wrong;

    ClockPoller(Peers peers) {
      this.peers = peers;
    }

    void start() {
      worker.start("asymkv-clocks", this::poll, Node.this::fail);
    }

    private long poll() {
      boolean readZooKeeper = false;
      try {
        clock.readZooKeeper();
        readZooKeeper = true;
        others = metadata.nodeIds().stream().filter(other -> !other.equals(id())).toList();
      } catch (IOException e) {
        LOG.log(Level.DEBUG, "ZooKeeper's clock is not read: " + e.getMessage());
      }
      for (int i = Math.min(NODES_PER_ROUND, others.size()); i > 0; i--) {
        next = (next + 1) % others.size();
        // A node's welcome has its clock.
        var _ = peers.answers(others.get(next), ANSWER_NANOS);
      }
      if (readZooKeeper && !clock.isAwaitingThirdClock()) {
        report(clock.ownOffsetMillis());
      }

      return clock.isAwaitingThirdClock() ? ROUND_NANOS / 20 : ROUND_NANOS;
    }

    private void report(long offsetMillis) {
      if (ClusterClock.isWrong(offsetMillis) != wrong) {
        wrong = !wrong;
        LOG.log(
            wrong ? Level.WARNING : Level.INFO,
            wrong
                ? "%s: This machine's clock is %s, by the cluster's other clocks. Correct it, and check NTP."
                    .formatted(id(), ClusterClock.describe(offsetMillis))
                : id() + ": This machine's clock agrees with the cluster's again.");
      }
    }

    /** Does not wait for a node that is silent. */
    void stop() {
      worker.askToStop();
    }
  }
}
