package io.asymkv.mirror.admin;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.IncompatibleException;
import io.asymkv.InvalidRequestException;
import io.asymkv.UnavailableException;
import io.asymkv.backend.primary.Primary;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.host.Signal;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.CopyReport.Contents;
import io.asymkv.mirror.protocol.Message;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.SortedMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The two things that a cluster cannot do by itself, because they may lose data. */
public final class ManualRecovery {
  /** Leaves room for epochs that only a missing copy knows of. */
  private static final int UNKNOWN_EPOCHS = 1000;

  private static final long REGISTER_NANOS = SECONDS.toNanos(10);

  private final Admin admin;
  private final ClusterMetadata metadata;
  private String obstacle = "";

  public ManualRecovery(Admin admin) {
    this.admin = admin;
    this.metadata = admin.metadata();
  }

  /**
   * Writes ZooKeeper's records anew. Each partition goes on from the copy that got furthest, which
   * has all committed records if no copy is missing.
   *
   * @param allowMissing whether to go on without some copies
   */
  public List<PartitionRecord> rebuildRecords(boolean allowMissing, long timeoutNanos) {
    if (admin.findConfig() != null) {
      throw new InvalidRequestException(
          "ZooKeeper has this cluster's records, so nothing is rebuilt. See 'asymkv status'.");
    }
    // Nodes take a moment to register anew, and must not be given up in it.
    long patientUntil = admin.host().nanoTime() + Math.min(REGISTER_NANOS, timeoutNanos / 2);
    return admin.await(
        timeoutNanos,
        () -> tryToRebuild(allowMissing && admin.host().nanoTime() - patientUntil >= 0),
        () -> obstacle);
  }

  private @Nullable List<PartitionRecord> tryToRebuild(boolean allowMissing) throws IOException {
    List<Status.NodeStatus> nodes =
        admin.queries().queryAll(false).stream()
            .filter(node -> node.report() != null && node.record().cluster() != 0)
            .toList();
    if (nodes.isEmpty()) {
      obstacle = "No node with pools is running. Start the cluster's nodes first.";
      return null;
    }
    if (nodes.stream().map(node -> node.record().cluster()).distinct().count() > 1) {
      throw new IncompatibleException(
          "The nodes hold the pools of different clusters. Stop those that do not belong here.");
    }
    ClusterConfig config = newestConfig(nodes);
    List<PartitionRecord> records = new ArrayList<>();
    List<LeaseRecord> leases = new ArrayList<>();
    for (int partition = 0; partition < config.partitions(); partition++) {
      SortedMap<String, CopyReport> copies = Status.copies(nodes, partition);
      List<Contents> known =
          copies.values().stream().map(CopyReport::contents).filter(Objects::nonNull).toList();
      // An empty pool may stand in the place of one that was lost.
      long answering = known.stream().filter(copy -> copy.epoch() > 0).count();
      Contents best = known.stream().filter(Contents::whole).max(Contents.BY_PROGRESS).orElse(null);
      boolean complete = answering >= config.copies();
      if (copies.values().stream()
          .anyMatch(copy -> copy.role() != CopyReport.Role.WAITING && copy.contents() != null)) {
        obstacle = "The nodes of partition " + partition + " have yet to stand still. Try again.";
        return null;
      }
      if (best == null || !(complete || allowMissing)) {
        obstacle =
            "Only %d of the %d copies of partition %d answer, and a missing one may have writes that they lack. Start the other nodes, or accept that with --allow-missing."
                .formatted(answering, config.copies(), partition);
        return null;
      }
      int epoch = known.stream().mapToInt(Contents::epoch).max().orElseThrow() + 1;
      epoch += complete ? 0 : UNKNOWN_EPOCHS;
      List<String> members = fillUp(List.copyOf(copies.keySet()), config.copies());
      records.add(
          PartitionRecord.first(members)
              .resetTo(best.copy(), epoch, !complete)
              .noting(admin.host().wallMillis(), "records rebuilt from " + best.copy().node()));
      long leaseNanos = known.stream().mapToLong(Contents::leaseNanos).max().orElseThrow();
      leases.add(
          new LeaseRecord(
              epoch, Math.max(leaseNanos, Primary.DEFAULT_LEASE_NANOS), false, CommitMark.NONE));
    }
    obstacle = "Some of the records exist already. Delete all that is under the cluster's name.";
    return ClusterBootstrap.create(metadata, config, records, leases) ? records : null;
  }

  /** A node that was down in an upgrade, or whose directory was put back, has an older level. */
  private ClusterConfig newestConfig(List<Status.NodeStatus> nodes) throws IOException {
    List<ClusterConfig> configs = new ArrayList<>();
    for (Status.NodeStatus node : nodes) {
      Message ask = new Message.AskConfig();
      configs.add(admin.queries().ask(node.record(), ask, Message.Config.class, 0).config());
    }
    return Collections.max(configs, Comparator.comparingInt(ClusterConfig::level));
  }

  /** Keeps the places of missing copies, under names that a move can replace. */
  private static List<String> fillUp(List<String> members, int copies) {
    Stream<String> missing = IntStream.range(members.size(), copies).mapToObj(i -> "missing-" + i);
    return Stream.concat(members.stream(), missing).toList();
  }

  /** Says what would be lost if a node's stale copy became the truth, and refuses if it cannot. */
  public String explainLoss(int partition, String node) {
    PartitionRecord record = admin.partition(partition);
    Status status = admin.status(false);
    Contents chosen = requireForcible(status, partition, node);
    Instant stamp = Instant.ofEpochMilli(chosen.stamp());
    String since =
        chosen.stamp() == 0
            ? "The copy on %s is empty. All data of partition %d".formatted(node, partition)
            : "The copy on %s is known to be complete up to %s (epoch %d, position %d). All later writes to partition %d"
                .formatted(node, stamp, chosen.reached(), chosen.opCommitted(), partition);
    String fresher =
        status.copies(partition).values().stream()
            .map(CopyReport::contents)
            .filter(other -> other != null && other.whole())
            .filter(other -> Contents.BY_PROGRESS.compare(other, chosen) > 0)
            .max(Contents.BY_PROGRESS)
            .map(other -> " The copy on " + other.copy().node() + " would lose less.")
            .orElse("");
    List<String> lost =
        record.inSync().stream().filter(c -> !c.equals(chosen.copy())).map(CopyId::node).toList();
    String even = lost.isEmpty() ? "" : ", even if " + String.join(" or ", lost) + " comes back";
    return since + " may be lost for good" + even + "." + fresher;
  }

  private Contents requireForcible(Status status, int partition, String node) {
    PartitionRecord record = status.partitions().get(partition);
    SortedMap<String, CopyReport> copies = status.copies(partition);
    CopyReport named = copies.get(node);
    Contents chosen = named == null ? null : named.contents();
    Versioned<LeaseRecord> lease = admin.persist(metadata.lease(status.config(), partition)::read);
    for (CopyReport copy : copies.values()) {
      Contents contents = copy.contents();
      if (contents == null
          || !record.inSync().contains(contents.copy())
          || !contents.holds(lease.value().committed())) {
        continue;
      }
      // An in-sync copy that has restarted waits for another, which may be lost for good.
      if (copy.role() != CopyReport.Role.WAITING
          || chosen == null
          || Contents.BY_PROGRESS.compare(contents, chosen) > 0) {
        throw new InvalidRequestException(
            "%s has an in-sync copy of partition %d, so nothing needs forcing. See 'asymkv status'."
                .formatted(contents.copy().node(), partition));
      }
    }
    if (chosen == null || !chosen.whole() || !record.placement().members().contains(node)) {
      throw new UnavailableException(
          "No running node '%s' has a whole copy of partition %d. See 'asymkv status'."
              .formatted(node, partition));
    }
    return chosen;
  }

  /** Makes a node's stale copy the only one in sync, once no leader has shown for a whole lease. */
  public void force(int partition, String node) {
    ClusterConfig config = admin.config();
    admin.partition(partition);
    Contents chosen = requireForcible(admin.status(false), partition, node);
    admin.persist(
        () -> {
          Versioned<PartitionRecord> seen = admin.read(config, partition);
          Versioned<LeaseRecord> lease = metadata.lease(config, partition).read();
          if (lease == null) {
            return null;
          }
          Signal.sleep(admin.host(), lease.value().nanos());
          if (!lease.equals(metadata.lease(config, partition).read())) {
            throw new UnavailableException(
                "Partition "
                    + partition
                    + " has a live leader, so nothing is forced. Stop it first.");
          }
          int epoch = seen.value().epoch() + 1;
          PartitionRecord next =
              seen.value()
                  .resetTo(chosen.copy(), epoch, true)
                  .noting(admin.host().wallMillis(), "the stale copy on " + node + " was forced");
          LeaseRecord over = new LeaseRecord(epoch, lease.value().nanos(), true, CommitMark.NONE);
          return metadata.write(
                  metadata.partition(config, partition).replacing(seen, next),
                  metadata.lease(config, partition).replacing(lease, over))
              ? next
              : null;
        });
  }
}
