package io.asymkv.mirror.node;

import static java.util.Objects.requireNonNull;

import io.asymkv.StoreException;
import io.asymkv.backend.primary.Primary;
import io.asymkv.backend.server.Partitions;
import io.asymkv.cluster.Charter;
import io.asymkv.cluster.Ledger;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.Records;
import io.asymkv.fabric.Address;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.copy.Post;
import io.asymkv.mirror.copy.Storage;
import io.asymkv.mirror.lead.Leader;
import io.asymkv.mirror.wire.Network;
import io.asymkv.mirror.wire.Peers;
import io.asymkv.mirror.wire.Wire;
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
 * <p>A {@link Registrar} keeps it registered, and waits for the cluster to be formed. From then on
 * each partition has a {@link Seat}. Its owner brings it connections: front-ends' through {@link
 * #primaryOf}, and other nodes' through {@link #accept}.
 */
public final class Node implements Partitions {
  /**
   * What the operator says about a node.
   *
   * @param limitBytes the size that each of its pools may grow to
   */
  public record Settings(String id, NodeRecord.Kind kind, long limitBytes) {}

  private final Host host;
  private final Ledger ledger;
  private final Network network;
  private final Storage storage;
  private final Settings settings;
  private final Registrar registrar;
  private final ClusterClock clock;
  private final CompletableFuture<StoreException> failure = new CompletableFuture<>();
  private volatile List<Seat> seats = List.of();
  private volatile @Nullable ClockPoller clockPoller;

  /** Creates the node. Its caller closes the records and the storage, after the node. */
  public Node(Host host, Records records, Network network, Storage storage, Settings settings) {
    this.host = host;
    this.ledger = new Ledger(records);
    this.clock = new ClusterClock(host, ledger);
    this.network = network;
    this.storage = storage;
    this.settings = settings;
    this.registrar = new Registrar(host, ledger, network, storage, settings, this::takeSeats);
  }

  /**
   * Registers at these addresses, where it must already be listening, and starts work. If ZooKeeper
   * is away it says so, and goes on trying.
   */
  public void start(Address address, Address peerAddress) {
    registrar.start(address, peerAddress, this::fail);
  }

  private void takeSeats(Charter joined) {
    if (!seats.isEmpty()) {
      return;
    }
    Peers peers = new Peers(host, network, ledger, clock, joined.id());
    Supplier<Charter> charter = () -> requireNonNull(registrar.charter());
    boolean logOnly = settings.kind() == NodeRecord.Kind.LOG_ONLY;
    List<Seat> taken = new ArrayList<>();
    for (int partition = 0; partition < joined.partitions(); partition++) {
      Worker worker = new Worker(host);
      Post post =
          new Post(host, ledger, peers, clock, charter, partition, id(), logOnly, worker::wake);
      Holding holding = new Holding(post, storage, settings.limitBytes(), registrar.hasRunBefore());
      taken.add(new Seat(post, worker, holding));
    }
    seats = List.copyOf(taken);
    taken.forEach(seat -> seat.start(this::fail));
    ClockPoller poller = new ClockPoller(host, id(), ledger, peers, clock);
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
  public Wire.Listener accept(Wire wire) {
    return new Reception(this, host, wire);
  }

  @Override
  public @Nullable Primary primaryOf(int partition) {
    Seat seat = seat(partition);
    Leader leader = seat == null ? null : seat.leader();
    return leader == null ? null : leader.primary();
  }

  String id() {
    return settings.id();
  }

  ClusterClock clock() {
    return clock;
  }

  Registrar registrar() {
    return registrar;
  }

  List<Seat> seats() {
    return seats;
  }

  @Nullable Seat seat(int partition) {
    List<Seat> taken = seats;
    return partition >= 0 && partition < taken.size() ? taken.get(partition) : null;
  }

  /** Hands the partitions that it leads to their mirrors, and closes the pools. */
  public void close() {
    stop(Seat::close);
  }

  void halt() {
    stop(Seat::halt);
  }

  private void stop(Consumer<Seat> ending) {
    registrar.stop();
    ClockPoller poller = clockPoller;
    if (poller != null) {
      poller.stop();
    }
    List<Signal> closed = new ArrayList<>();
    for (Seat seat : seats) {
      Signal done = new Signal(host);
      closed.add(done);
      host.start(
          "asymkv-close",
          () -> {
            try {
              ending.accept(seat);
            } finally {
              done.raise();
            }
          });
    }
    closed.forEach(done -> done.await(Signal.FOREVER));
  }
}
