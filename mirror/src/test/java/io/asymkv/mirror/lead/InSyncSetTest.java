package io.asymkv.mirror.lead;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolFolder;
import io.asymkv.backend.pool.Geometry;
import io.asymkv.backend.pool.Growth;
import io.asymkv.backend.pool.Identity;
import io.asymkv.backend.pool.LogKind;
import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.Charter;
import io.asymkv.cluster.Copy;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Records.Versioned;
import io.asymkv.host.Host;
import io.asymkv.mirror.copy.Post;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InSyncSetTest {
  private static final Geometry TINY = new Geometry(64 << 10, 64 << 10);

  @Test
  void aStaleRecordDoesNotFreeCommitsFromAMirrorThatHasJoined(@TempDir Path folder)
      throws IOException {
    Host host = Host.SYSTEM;
    Media media = PoolFolder.open(folder, blank -> Pool.format(blank, Identity.lone(host), TINY));
    try (Pool pool = Pool.open(host, media, Growth.LARGEST_LIMIT_BYTES)) {
      Charter charter = new Charter(1, 1, 2, 2, TINY.opLogBytes(), TINY.memLogBytes(), 1);
      // Neither record calls for a write, so there is no ZooKeeper.
      Post post = new Post(host, null, null, null, () -> charter, 0, "n1", false, () -> {});
      Mirrors mirrors = new Mirrors(post, pool, 0, () -> {});
      InSyncSet set = new InSyncSet(post, pool, mirrors, host.nanoTime(), null);
      PartitionRecord alone = PartitionRecord.first(List.of("n1", "n2")).ledBy(post.copy(pool));
      PartitionRecord both = alone.withInSync(List.of(post.copy(pool), new Copy("n2", 2, false)));

      set.review(new Versioned<>(both, 2), true);
      set.review(new Versioned<>(alone, 1), true);

      assertThat(mirrors.held(LogKind.OP)).as("n2 has acknowledged nothing").isNegative();
    }
  }
}
