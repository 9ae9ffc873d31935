package io.asymkv.mirror.admin;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.InvalidRequestException;
import io.asymkv.UnavailableException;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.fabric.Address;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.PeerDialer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An operator's view of a cluster, and the planned changes to one.
 *
 * <p>A change is only a request in a partition's record. The nodes carry it out, also if the
 * command is interrupted. One thread uses this class.
 */
public record Admin(
    Host host,
    ClusterMetadata metadata,
    PeerDialer network,
    Function<NodeRecord, Address> address) {
  private static final long ZOOKEEPER_NANOS = SECONDS.toNanos(10);
  private static final long POLL_NANOS = MILLISECONDS.toNanos(20);

  /** Looks for something, and returns null if it is not there yet. */
  interface Look<T> {
    @Nullable T look() throws IOException;
  }

  /** Reaches the nodes where front-ends do. */
  public Admin(Host host, MetadataStore records, PeerDialer network) {
    this(host, records, network, NodeRecord::address);
  }

  public Admin(
      Host host, MetadataStore records, PeerDialer network, Function<NodeRecord, Address> address) {
    this(host, new ClusterMetadata(records), network, address);
  }

  NodeQueries queries() {
    return new NodeQueries(host, metadata, network, address);
  }

  @Nullable ClusterConfig findConfig() {
    return metadata.awaitConfig(host, ZOOKEEPER_NANOS);
  }

  public ClusterConfig config() {
    return metadata.requireConfig(host, ZOOKEEPER_NANOS);
  }

  /** Looks until there is something, through outages of ZooKeeper, or gives up with a message. */
  <T> T await(long timeoutNanos, Look<T> look, Supplier<String> otherwise) {
    long deadline = host.nanoTime() + timeoutNanos;
    while (true) {
      String fault = null;
      try {
        T found = look.look();
        if (found != null) {
          return found;
        }
      } catch (IOException e) {
        fault = e.getMessage();
      }
      if (host.nanoTime() - deadline >= 0) {
        throw new UnavailableException(fault != null ? fault : otherwise.get());
      }
      Signal.sleep(host, POLL_NANOS);
    }
  }

  /** Tries until ZooKeeper answers, and until a conditional write has gone through. */
  <T> T persist(Look<T> attempt) {
    return await(ZOOKEEPER_NANOS, attempt, () -> "ZooKeeper's records keep changing. Try again.");
  }

  Versioned<PartitionRecord> read(ClusterConfig config, int partition) throws IOException {
    if (partition < 0 || partition >= config.partitions()) {
      throw new InvalidRequestException(
          "There is no partition %d. They run from 0 to %d."
              .formatted(partition, config.partitions() - 1));
    }
    Versioned<PartitionRecord> record = metadata.partition(config, partition).read();
    if (record == null) {
      throw new IOException("ZooKeeper has no record of partition " + partition + ".");
    }
    return record;
  }

  /** Looks at the cluster. Digests take each copy as long as reading all its data. */
  public Status status(boolean digests) {
    ClusterConfig config = config();
    return persist(
        () -> {
          List<Status.NodeStatus> nodes = queries().queryAll(digests);
          List<PartitionRecord> partitions = new ArrayList<>();
          for (int partition = 0; partition < config.partitions(); partition++) {
            partitions.add(read(config, partition).value());
          }
          return new Status(config, partitions, nodes);
        });
  }

  /** A partition's record as it is now. */
  public PartitionRecord partition(int partition) {
    ClusterConfig config = config();
    return persist(() -> read(config, partition).value());
  }

  private boolean isServing(PartitionRecord record, int partition) throws IOException {
    String primary = record.primary();
    Message.Report report = primary == null ? null : queries().reportOf(primary);
    CopyReport copy = report == null ? null : report.copyOf(partition);
    return copy != null && copy.role() == CopyReport.Role.PRIMARY;
  }

  /**
   * Hands a partition to an in-sync mirror, and returns its record once that serves.
   *
   * @param to null for any
   */
  public PartitionRecord switchOver(int partition, @Nullable String to, long timeoutNanos) {
    ClusterConfig config = config();
    int epoch = persist(() -> read(config, partition).value().epoch());
    String successor = persist(() -> askForSuccessor(config, partition, epoch, to));
    PartitionRecord after =
        await(
            timeoutNanos,
            () -> {
              PartitionRecord record = read(config, partition).value();
              boolean over = record.epoch() > epoch || successor.equals(record.primary());
              return over && isServing(record, partition) ? record : null;
            },
            () ->
                successor + " has not taken partition " + partition + " yet. See 'asymkv status'.");
    if (to != null && !to.equals(after.primary())) {
      throw new UnavailableException(
          "%s took partition %d before %s did. Try again."
              .formatted(after.primary(), partition, to));
    }
    return after;
  }

  private @Nullable String askForSuccessor(
      ClusterConfig config, int partition, int epoch, @Nullable String to) throws IOException {
    Versioned<PartitionRecord> seen = read(config, partition);
    PartitionRecord record = seen.value();
    String primary = record.primary();
    if (primary != null && (to == null ? record.epoch() > epoch : to.equals(primary))) {
      return primary;
    }
    for (CopyId copy : record.inSync()) {
      String node = copy.node();
      boolean fit = !copy.logOnly() && !node.equals(primary) && (to == null || to.equals(node));
      if (fit && queries().reportOf(node) != null) {
        var write =
            metadata.partition(config, partition).replacing(seen, record.withSuccessor(node));
        return metadata.write(write) ? node : null;
      }
    }
    throw new UnavailableException(
        "%s of partition %d that is running, in sync and not log-only. See 'asymkv status'."
            .formatted(to == null ? "There is no mirror" : to + " is no mirror", partition));
  }

  /** Moves a node's copy of a partition to another node, and returns once the first is let go. */
  public PartitionRecord move(int partition, Placement.Move move, long timeoutNanos) {
    ClusterConfig config = config();
    persist(() -> askForMove(config, partition, move));
    return await(
        timeoutNanos,
        () -> {
          PartitionRecord record = read(config, partition).value();
          boolean over = !move.equals(record.placement().move());
          if (over && record.placement().members().contains(move.from())) {
            throw new UnavailableException("Another move has taken the place of this one.");
          }
          return over ? record : null;
        },
        () -> "The move of partition " + partition + " is still going on. See 'asymkv status'.");
  }

  private @Nullable Placement askForMove(ClusterConfig config, int partition, Placement.Move move)
      throws IOException {
    Versioned<PartitionRecord> seen = read(config, partition);
    Placement placement = seen.value().placement();
    Placement.Move pending = placement.move();
    boolean hasFrom = placement.members().contains(move.from());
    boolean hasTo = placement.members().contains(move.to());
    if (move.equals(pending) || (hasTo && !hasFrom)) {
      return placement;
    }
    if (!hasFrom || hasTo) {
      throw new InvalidRequestException(
          "Partition %d is on %s. Move from one of those, to a node that is not."
              .formatted(partition, String.join(", ", placement.members())));
    }
    if (pending != null && !pending.from().equals(move.from())) {
      throw new UnavailableException(
          "Partition %d is moving from %s to %s. Wait for that, or move from %s to another node."
              .formatted(partition, pending.from(), pending.to(), pending.from()));
    }
    if (queries().reportOf(move.to()) == null) {
      throw new UnavailableException(
          "No node '%s' is running. Start it with 'asymkv mirror --cluster URL --id %s' first."
              .formatted(move.to(), move.to()));
    }
    Placement next = placement.moving(move);
    List<String> after = next.retiring(move.from()).members();
    if (metadata.nodes().stream()
        .noneMatch(node -> after.contains(node.id()) && node.kind() != NodeRecord.Kind.LOG_ONLY)) {
      throw new InvalidRequestException(
          "Partition " + partition + " would have log-only copies alone. Move to another node.");
    }
    // A copy that is in sync stays until it is replaced, even one that an earlier move brought.
    if (pending != null && seen.value().inSyncNodes().contains(pending.to())) {
      return null;
    }
    var write =
        metadata.partition(config, partition).replacing(seen, seen.value().withPlacement(next));
    return metadata.write(write) ? next : null;
  }
}
