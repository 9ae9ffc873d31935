package io.asymkv.mirror.lead;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.host.Host;
import io.asymkv.mirror.copy.CopyContext;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InSyncSetTest {
  private static final LogSizes TINY = new LogSizes(64 << 10, 64 << 10);

  @Test
  void aStaleRecordDoesNotFreeCommitsFromAMirrorThatHasJoined(@TempDir Path directory)
      throws IOException {
    Host host = Host.SYSTEM;
    Media media =
        PoolDirectory.open(directory, blank -> Pool.format(blank, PoolIdentity.lone(host), TINY));
    try (Pool pool = Pool.open(host, media, DataGrowth.LARGEST_LIMIT_BYTES)) {
      ClusterConfig config =
          new ClusterConfig(1, 1, 2, 2, TINY.opLogBytes(), TINY.memLogBytes(), 1);
      // Neither record calls for a write, so there is no ZooKeeper.
      CopyContext context =
          new CopyContext(host, null, null, null, () -> config, 0, "n1", false, () -> {});
      MirrorStreams mirrors = new MirrorStreams(context, pool, 0, () -> {});
      InSyncSet set = new InSyncSet(context, pool, mirrors, host.nanoTime(), null);
      PartitionRecord alone = PartitionRecord.first(List.of("n1", "n2")).ledBy(context.copy(pool));
      PartitionRecord both =
          alone.withInSync(List.of(context.copy(pool), new CopyId("n2", 2, false)));

      set.review(new Versioned<>(both, 2), true);
      set.review(new Versioned<>(alone, 1), true);

      assertThat(mirrors.holdAll()).as("n2 has acknowledged nothing").isFalse();
    }
  }
}
