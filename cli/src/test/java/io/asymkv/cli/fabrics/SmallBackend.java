package io.asymkv.cli.fabrics;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.Store;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.backend.primary.Primary;
import io.asymkv.backend.server.LonePartition;
import io.asymkv.backend.server.TcpServer;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Dialer;
import io.asymkv.fabric.Fabric;
import io.asymkv.frontend.tcp.TcpFabric;
import io.asymkv.host.Host;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.file.Path;

/** A real back-end with small logs, in the test's own process. */
final class SmallBackend implements AutoCloseable {
  /** So long that no lease runs out on an overloaded or emulated machine. */
  static final long LONG_LEASE_NANOS = SECONDS.toNanos(300);

  /**
   * For one store after another. An emulated one may not get its goodbye through in the time that
   * it allows, and the next must then be able to wait its lease out.
   */
  static final long OUTLASTED_LEASE_NANOS = SECONDS.toNanos(30);

  private static final LogSizes SMALL_LOGS = new LogSizes(4 << 20, 4 << 20);

  final LonePartition partition;
  final Primary primary;
  private final TcpServer server;

  SmallBackend(Path directory, String host, long leaseNanos) {
    partition =
        new LonePartition(
            Host.SYSTEM, media(directory), DataGrowth.LARGEST_LIMIT_BYTES, leaseNanos);
    primary = partition.primaryOf(0);
    server = new TcpServer(new Address(host, 0), partition, Trust.NONE, (_, _) -> {});
  }

  static Media media(Path directory) {
    return PoolDirectory.open(
        directory, blank -> Pool.format(blank, PoolIdentity.lone(Host.SYSTEM), SMALL_LOGS));
  }

  Address address() {
    return server.address();
  }

  Fabric dial(String fabric) throws IOException {
    return fabric.equals("in-process")
        ? partition.connect(0, Caller.PATIENCE)
        : Dialer.of(fabric, TcpFabric::connect).dial(address(), Caller.PATIENCE);
  }

  Store connect(String fabric) {
    return Store.connect("tcp://" + address() + "?timeout=120s&cache=0&fabric=" + fabric);
  }

  Store connectWithCache(String fabric) {
    return Store.connect("tcp://" + address() + "?timeout=120s&fabric=" + fabric);
  }

  /** Stops without waiting for the leases that a test has left. */
  @Override
  public void close() {
    primary.stop();
    partition.close();
    server.close();
  }
}
