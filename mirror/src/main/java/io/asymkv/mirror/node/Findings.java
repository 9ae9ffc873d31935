package io.asymkv.mirror.node;

import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.CommitMark;
import io.asymkv.cluster.Copy;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Records.Versioned;
import io.asymkv.mirror.copy.Post;
import io.asymkv.mirror.copy.Survey;
import io.asymkv.mirror.follow.Salvage;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a copy has found wrong with its own pool, by holding it against ZooKeeper's records and its
 * leader's history. Each finding is logged once. The thread that decides on roles owns it, and any
 * may ask.
 */
final class Findings {
  private final Post post;
  private @Nullable Pool examined;
  private volatile @Nullable String otherNodesFolder;
  private volatile @Nullable String refusal;

  Findings(Post post) {
    this.post = post;
  }

  /** Looks at a pool when it has just been opened, and says if it is not the one that was left. */
  void examine(Pool pool, Versioned<PartitionRecord> seen, CommitMark mark) throws IOException {
    if (pool.equals(examined)) {
      return;
    }
    List<Copy> inSync = seen.value().inSync();
    Copy self = post.copy(pool);
    // The mark was read after the record, and may be from after this copy left the set.
    if (inSync.contains(self) && !Survey.holds(pool, mark) && seen.equals(post.record().read())) {
      post.log(
          Level.WARNING,
          "This copy takes nothing over until it has caught up: " + Salvage.OLD_FILES + ".");
    }
    otherNodesFolder =
        inSync.stream()
            .filter(copy -> copy.pool() == self.pool() && !inSync.contains(self))
            .findAny()
            .map(Findings::describeOwner)
            .orElse(null);
    if (otherNodesFolder != null) {
      post.log(Level.WARNING, "This copy is not in sync: " + otherNodesFolder + ".");
    }
    examined = pool;
  }

  private static String describeOwner(Copy owner) {
    return "its pool is that of %s%s. If no in-sync copy is left, start that node on this folder"
        .formatted(owner.node(), owner.logOnly() ? ", with --log-only" : "");
  }

  /** Notes that the pool keeps committed records which a leader lacks. */
  void refuse(String leader) {
    String why =
        "it keeps committed writes that %s lacks. See 'Choose a history' in the runbook"
            .formatted(leader);
    if (!why.equals(refusal)) {
      post.log(Level.ERROR, "This copy does not follow: " + why + ".");
    }
    refusal = why;
  }

  /** Notes that the copy has a role, so that nothing keeps it from one. */
  void clear() {
    otherNodesFolder = null;
    refusal = null;
  }

  boolean isRefusing() {
    return refusal != null;
  }

  /** Why the copy has no role, if a finding explains that better than the last obstacle. */
  String explain(String obstacle) {
    String found = refusal != null ? refusal : otherNodesFolder;
    return found != null ? found : obstacle;
  }
}
