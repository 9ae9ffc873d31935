package io.asymkv.backend.server;

import io.asymkv.StoreException;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.primary.Primary;
import io.asymkv.fabric.Address;
import io.asymkv.trust.Trust;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;

/** One pool, served over TCP with no ZooKeeper. */
public record LoneBackend(LonePartition partition, TcpServer server) implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(LoneBackend.class.getName());

  /**
   * Opens or makes the pool in a directory, and returns once it is being served.
   *
   * @param limitBytes the most that the data area may grow to, at most {@link
   *     DataGrowth#LARGEST_LIMIT_BYTES}
   * @param level that of a new pool
   */
  public static LoneBackend start(
      Path directory, Address listen, long limitBytes, int level, Trust trust) {
    DataGrowth.checkLimit(limitBytes);
    TcpServer.checkFree(listen);
    boolean isNew = !PoolDirectory.holdsPool(directory);
    LonePartition partition =
        LonePartition.open(directory, limitBytes, Primary.DEFAULT_LEASE_NANOS, level);
    try {
      if (isNew) {
        LOG.log(
            System.Logger.Level.INFO,
            "There was no pool in " + directory + ". Made a new, empty one.");
      }
      partition.pool().medium().report(directory.toString());
      return new LoneBackend(partition, new TcpServer(listen, partition, trust, (_, _) -> {}));
    } catch (RuntimeException e) {
      partition.close();
      throw e;
    }
  }

  /** Where it listens, with the port that it was given. */
  public Address address() {
    return server.address();
  }

  /** Completes with the cause if the pool fails, after which the process should end. */
  public CompletableFuture<StoreException> failure() {
    return partition.pool().failure();
  }

  /** Takes the front-ends' leases back, checkpoints, and stops. */
  @Override
  public void close() {
    try (server) {
      partition.close();
    }
  }
}
