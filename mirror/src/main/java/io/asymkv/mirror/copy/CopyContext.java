package io.asymkv.mirror.copy;

import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.host.Host;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.protocol.Peers;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.function.Supplier;

/**
 * One node's place in one partition, with the means that every role there needs.
 *
 * @param wake has the copy look at its role again. It never blocks.
 */
public record CopyContext(
    Host host,
    ClusterMetadata metadata,
    Peers peers,
    ClusterClock clock,
    Supplier<ClusterConfig> latestConfig,
    int partition,
    String node,
    boolean logOnly,
    Runnable wake) {

  private static final System.Logger LOG = System.getLogger("io.asymkv.mirror.Partition");

  public ClusterConfig config() {
    return latestConfig.get();
  }

  public ClusterMetadata.Slot<PartitionRecord> record() {
    return metadata.partition(config(), partition);
  }

  public ClusterMetadata.Slot<LeaseRecord> lease() {
    return metadata.lease(config(), partition);
  }

  /** See {@link MetadataStore#write}. */
  public boolean write(MetadataStore.Write... writes) throws IOException {
    return metadata.write(writes);
  }

  /** The name of this node's pool in ZooKeeper's records. */
  public CopyId copy(Pool pool) {
    return new CopyId(node, pool.identity().pool(), logOnly);
  }

  /** The partition's members but for this node. */
  public List<String> othersIn(PartitionRecord record) {
    return record.placement().members().stream().filter(other -> !other.equals(node)).toList();
  }

  public void log(Level level, String message) {
    LOG.log(level, node + ", partition " + partition + ": " + message);
  }
}
