package io.asymkv.mirror.copy;

import io.asymkv.backend.pool.Pool;
import io.asymkv.cluster.Charter;
import io.asymkv.cluster.Copy;
import io.asymkv.cluster.LeaseRecord;
import io.asymkv.cluster.Ledger;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.host.Host;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.wire.Peers;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.function.Supplier;

/**
 * One node's place in one partition, with the means that every role there needs.
 *
 * @param wake has the thread that decides on roles look again. It never blocks.
 */
public record Post(
    Host host,
    Ledger ledger,
    Peers peers,
    ClusterClock clock,
    Supplier<Charter> latestCharter,
    int partition,
    String node,
    boolean logOnly,
    Runnable wake) {

  private static final System.Logger LOG = System.getLogger("io.asymkv.mirror.Partition");

  public Charter charter() {
    return latestCharter.get();
  }

  public Ledger.Slot<PartitionRecord> record() {
    return ledger.partition(charter(), partition);
  }

  public Ledger.Slot<LeaseRecord> lease() {
    return ledger.lease(charter(), partition);
  }

  /** The name of this node's pool in ZooKeeper's records. */
  public Copy copy(Pool pool) {
    return new Copy(node, pool.identity().pool(), logOnly);
  }

  /** The partition's members but for this node. */
  public List<String> othersIn(PartitionRecord record) {
    return record.placement().members().stream().filter(other -> !other.equals(node)).toList();
  }

  public void log(Level level, String message) {
    LOG.log(level, node + ", partition " + partition + ": " + message);
  }
}
