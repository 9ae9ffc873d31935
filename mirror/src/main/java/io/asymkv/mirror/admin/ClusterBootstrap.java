package io.asymkv.mirror.admin;

import io.asymkv.IncompatibleException;
import io.asymkv.InvalidRequestException;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.primary.Primary;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.format.Release;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Forms a cluster from the nodes that have registered. */
public final class ClusterBootstrap {
  private static final int MAX_PARTITIONS = 256;
  private static final int MAX_COPIES = 7;

  /**
   * The cluster that is wanted.
   *
   * @param nodes how many to wait for, at least {@code copies}
   * @param level see {@link Release}
   */
  public record Plan(
      int partitions, int copies, int minInSync, int nodes, LogSizes logSizes, int level) {
    /** A plan for the newest level. */
    public Plan(int partitions, int copies, int minInSync, int nodes, LogSizes logSizes) {
      this(partitions, copies, minInSync, nodes, logSizes, Release.CURRENT.level());
    }

    /** Refuses a plan that cannot work. */
    public Plan {
      require(partitions, 1, MAX_PARTITIONS, "--partitions");
      require(copies, 1, MAX_COPIES, "--copies");
      require(minInSync, 1, copies, "--min-in-sync");
      require(nodes, copies, MAX_PARTITIONS * MAX_COPIES, "--nodes");
      Release.checkLevel(level);
    }

    private static void require(int value, int least, int most, String name) {
      if (value < least || value > most) {
        throw new InvalidRequestException(
            "%s must be between %d and %d, not %d.".formatted(name, least, most, value));
      }
    }
  }

  private final Admin admin;
  private final ClusterMetadata metadata;
  private List<NodeRecord> running = List.of();

  public ClusterBootstrap(Admin admin) {
    this.admin = admin;
    this.metadata = admin.metadata();
  }

  /**
   * Waits for enough nodes, forms the cluster, and waits until all its copies are in sync. A
   * cluster that exists is left as it is, whatever the plan, and need only be serving.
   *
   * @param onWaiting is told what is missing, if the nodes are not all there at once
   */
  public Status form(Plan plan, long timeoutNanos, Consumer<String> onWaiting) {
    boolean existed = admin.findConfig() != null;
    if (!admin.persist(() -> tryToForm(plan) != null)) {
      onWaiting.accept("Waiting. " + explainShortage(plan));
      admin.await(timeoutNanos, () -> tryToForm(plan), () -> explainShortage(plan));
    }
    return admin.await(
        timeoutNanos,
        () -> {
          Status status = admin.status(false);
          return IntStream.range(0, status.partitions().size())
                  .allMatch(partition -> isReady(status, partition, existed))
              ? status
              : null;
        },
        () -> "The cluster is formed, but not all of it is serving. See 'asymkv status'.");
  }

  private static boolean isReady(Status status, int partition, boolean existed) {
    PartitionRecord record = status.partitions().get(partition);
    return status.state(partition) == Status.State.SERVING
        && (existed || record.inSync().size() >= status.config().copies());
  }

  private @Nullable ClusterConfig tryToForm(Plan plan) throws IOException {
    List<Status.NodeStatus> nodes = admin.queries().queryAll(false);
    // Read after the nodes, which may have joined a cluster that another command has just formed.
    MetadataStore.Versioned<ClusterConfig> existing = metadata.config().read();
    if (existing != null) {
      return existing.value();
    }
    running =
        nodes.stream().filter(n -> n.report() != null).map(Status.NodeStatus::record).toList();
    for (NodeRecord node : running) {
      if (node.cluster() != 0) {
        throw new IncompatibleException(
            node.id()
                + " holds the pools of a cluster that ZooKeeper does not know. Run 'asymkv"
                + " rebuild-records' to get that one back, or give the node an empty directory.");
      }
    }
    List<String> older = Upgrade.nodesBelow(plan.level(), nodes);
    if (!older.isEmpty()) {
      throw new IncompatibleException(
          "No cluster of level %d is formed: %s. Run release %s there, or add --level 1."
              .formatted(plan.level(), String.join("; ", older), Release.CURRENT.version()));
    }
    if (running.size() < plan.nodes() || firstLeaders().isEmpty()) {
      return null;
    }
    ClusterConfig config =
        new ClusterConfig(
            admin.host().randomLong() | 1,
            plan.partitions(),
            plan.copies(),
            plan.minInSync(),
            plan.logSizes().opLogBytes(),
            plan.logSizes().memLogBytes(),
            plan.level());
    LeaseRecord lease = new LeaseRecord(0, Primary.DEFAULT_LEASE_NANOS, true, CommitMark.NONE);
    return create(metadata, config, place(plan), Collections.nCopies(plan.partitions(), lease))
        ? config
        : null;
  }

  /** Writes all of a cluster's records at once, unless any exists. */
  static boolean create(
      ClusterMetadata metadata,
      ClusterConfig config,
      List<PartitionRecord> partitions,
      List<LeaseRecord> leases)
      throws IOException {
    List<MetadataStore.Write> writes = new ArrayList<>();
    writes.add(metadata.config().replacing(null, config));
    for (int i = 0; i < partitions.size(); i++) {
      writes.add(metadata.partition(config, i).replacing(null, partitions.get(i)));
      writes.add(metadata.lease(config, i).replacing(null, leases.get(i)));
    }
    return metadata.write(writes.toArray(MetadataStore.Write[]::new));
  }

  private List<String> firstLeaders() {
    List<String> backends = idsOf(NodeRecord.Kind.BACKEND);
    return backends.isEmpty() ? idsOf(NodeRecord.Kind.MIRROR) : backends;
  }

  private List<String> idsOf(NodeRecord.Kind kind) {
    return running.stream().filter(node -> node.kind() == kind).map(NodeRecord::id).toList();
  }

  /** Primaries go round the back-ends, and each mirror to the node with the fewest copies. */
  private List<PartitionRecord> place(Plan plan) {
    List<String> leaders = firstLeaders();
    Map<String, Integer> load = new HashMap<>();
    for (int partition = 0; partition < plan.partitions(); partition++) {
      load.merge(leaders.get(partition % leaders.size()), 1, Integer::sum);
    }
    List<PartitionRecord> records = new ArrayList<>();
    for (int partition = 0; partition < plan.partitions(); partition++) {
      String leader = leaders.get(partition % leaders.size());
      List<String> mirrors =
          running.stream()
              .map(NodeRecord::id)
              .filter(id -> !id.equals(leader))
              .sorted(Comparator.comparingInt(id -> load.getOrDefault(id, 0)))
              .limit(plan.copies() - 1L)
              .toList();
      mirrors.forEach(id -> load.merge(id, 1, Integer::sum));
      records.add(
          PartitionRecord.first(Stream.concat(Stream.of(leader), mirrors.stream()).toList()));
    }
    return records;
  }

  private String explainShortage(Plan plan) {
    if (running.size() >= plan.nodes()) {
      return "All nodes are log-only. Start one with 'asymkv backend --cluster URL --id ID'.";
    }
    String names =
        running.stream().map(NodeRecord::id).collect(Collectors.joining(", ", " (", ")"));
    return "Too few nodes for %d copies: %d of %d are running%s. Start more with 'asymkv mirror --cluster URL --id ID', or lower --copies."
        .formatted(plan.copies(), running.size(), plan.nodes(), running.isEmpty() ? "" : names);
  }
}
