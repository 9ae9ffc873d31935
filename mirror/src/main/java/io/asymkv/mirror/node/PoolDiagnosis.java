package io.asymkv.mirror.node;

import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.mirror.copy.CopyContext;
import io.asymkv.mirror.copy.PoolInspector;
import io.asymkv.mirror.follow.TakeoverCatchUp;
import java.lang.System.Logger.Level;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Why a copy has no role: the last obstacle, or what is wrong with its pool, which is logged once.
 * One thread examines, and any may note or ask.
 */
final class PoolDiagnosis {
  private final CopyContext context;
  private @Nullable Pool examined;
  private volatile String obstacle = "it is starting";
  private volatile @Nullable String otherNodesDirectory;
  private volatile @Nullable String refusal;

  PoolDiagnosis(CopyContext context) {
    this.context = context;
  }

  /** Looks at a pool when it has just been opened, and says if it is not the one that was left. */
  void examine(Pool pool, PartitionRecord record, CommitMark mark) {
    if (pool.equals(examined)) {
      return;
    }
    List<CopyId> inSync = record.inSync();
    CopyId self = context.copy(pool);

    if (inSync.contains(self) && !PoolInspector.holds(pool, mark)) {
      String message =
          "This copy takes nothing over until it has caught up: " + TakeoverCatchUp.OLD_FILES + ".";
      context.log(Level.WARNING, message);
    }
    otherNodesDirectory =
        inSync.stream()
            .filter(copy -> copy.pool() == self.pool() && !inSync.contains(self))
            .findAny()
            .map(PoolDiagnosis::describeOwner)
            .orElse(null);
    if (otherNodesDirectory != null) {
      context.log(Level.WARNING, "This copy is not in sync: " + otherNodesDirectory + ".");
    }
    examined = pool;
  }

  private static String describeOwner(CopyId owner) {
    return "its pool is that of %s%s. If no in-sync copy is left, start that node on this directory"
        .formatted(owner.node(), owner.logOnly() ? ", with --log-only" : "");
  }

  /** Notes that the pool keeps committed records which a leader lacks. */
  void refuse(String leader) {
    String why =
        "it keeps committed writes that %s lacks. See 'Choose a history' in the runbook"
            .formatted(leader);
    if (!why.equals(refusal)) {
      context.log(Level.ERROR, "This copy does not follow: " + why + ".");
    }
    refusal = why;
  }

  /** Notes that the copy has a role, so that nothing keeps it from one. */
  void clear() {
    otherNodesDirectory = null;
    refusal = null;
  }

  void noteObstacle(String why) {
    obstacle = why;
  }

  boolean isRefusing() {
    return refusal != null;
  }

  /** Why the copy has no role. A finding explains that better than the last obstacle. */
  String whyWaiting() {
    String found = refusal != null ? refusal : otherNodesDirectory;
    return found != null ? found : obstacle;
  }
}
