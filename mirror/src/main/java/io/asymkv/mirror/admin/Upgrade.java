package io.asymkv.mirror.admin;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.format.Release;
import io.asymkv.mirror.protocol.CopyReport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Raises a cluster to this release's newest level.
 *
 * <p>One write of the configuration does it, after which older releases refuse the cluster. Each
 * node then raises its own pools, also if the command is interrupted. The look for older front-ends
 * is for their sake: safety rests on each primary, which raises its pool only while it has none.
 */
public final class Upgrade {
  private static final int LEVEL = Release.CURRENT.level();
  private static final long POOLS_NANOS = SECONDS.toNanos(30);
  private static final int NAMED_OBSTACLES = 20;

  private final Admin admin;
  private List<String> obstacles = List.of();

  public Upgrade(Admin admin) {
    this.admin = admin;
  }

  /**
   * Returns the level that the cluster had, once all running copies have the newest.
   *
   * @param timeoutNanos how long older nodes and front-ends have to go away
   */
  public int run(long timeoutNanos) {
    int before = admin.config().level();
    admin.await(
        timeoutNanos,
        this::tryToRaise,
        () ->
            "The store stays at level %d: %s.%nRun release %s there, or replace a lost node with 'asymkv move'. Then run this again."
                .formatted(before, describeObstacles(), Release.CURRENT.version()));
    admin.await(
        POOLS_NANOS,
        this::findAllRaised,
        () ->
            "The store is at level %d, but not all of its pools are yet: %s.%nThey follow by themselves once older front-ends have stopped."
                .formatted(LEVEL, describeObstacles()));
    return before;
  }

  private @Nullable ClusterConfig tryToRaise() throws IOException {
    ClusterMetadata.Slot<ClusterConfig> slot = admin.metadata().config();
    Versioned<ClusterConfig> seen = slot.read();
    if (seen == null || seen.value().level() >= LEVEL) {
      return seen == null ? null : seen.value();
    }
    obstacles = obstaclesIn(admin.status(false));
    ClusterConfig next = seen.value().atLevel(LEVEL);
    return obstacles.isEmpty() && admin.metadata().write(slot.replacing(seen, next)) ? next : null;
  }

  private static List<String> obstaclesIn(Status status) {
    Set<String> found = new LinkedHashSet<>(nodesBelow(LEVEL, status.nodes()));
    List<String> up =
        status.nodes().stream().filter(n -> n.report() != null).map(n -> n.record().id()).toList();
    for (int partition = 0; partition < status.partitions().size(); partition++) {
      for (String member : status.partitions().get(partition).placement().members()) {
        if (!up.contains(member)) {
          found.add("node " + member + " is down");
        }
      }
      if (status.state(partition) == Status.State.DOWN) {
        found.add("partition " + partition + " has no primary to name its front-ends");
      }
      status.copies(partition).values().forEach(c -> found.addAll(c.service().olderFrontEnds()));
    }
    return List.copyOf(found);
  }

  /** Names the running nodes that cannot take a level. */
  static List<String> nodesBelow(int level, List<Status.NodeStatus> nodes) {
    List<String> found = new ArrayList<>();
    for (Status.NodeStatus node : nodes) {
      if (node.report() != null && node.report().release().level() < level) {
        found.add(
            "node %s has release %s"
                .formatted(node.record().id(), node.report().release().version()));
      }
    }
    return found;
  }

  private @Nullable Status findAllRaised() {
    Status status = admin.status(false);
    List<String> found = new ArrayList<>();
    for (int partition = 0; partition < status.partitions().size(); partition++) {
      for (Map.Entry<String, CopyReport> entry : status.copies(partition).entrySet()) {
        CopyReport copy = entry.getValue();
        if (copy.contents() != null && copy.level() < LEVEL) {
          found.add("partition " + partition + " on " + entry.getKey());
          found.addAll(copy.service().olderFrontEnds());
        }
      }
    }
    obstacles = found;
    return found.isEmpty() ? status : null;
  }

  private String describeObstacles() {
    int named = Math.min(NAMED_OBSTACLES, obstacles.size());
    return String.join("; ", obstacles.subList(0, named))
        + (named < obstacles.size() ? "; and " + (obstacles.size() - named) + " more" : "");
  }
}
