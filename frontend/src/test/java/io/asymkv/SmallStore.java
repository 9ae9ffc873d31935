package io.asymkv;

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
import io.asymkv.host.Host;
import io.asymkv.trust.Trust;
import java.nio.file.Path;

/** A real back-end in a directory, with logs so small that they wrap all the time. */
public final class SmallStore implements AutoCloseable {
  private static final LogSizes SMALL_LOGS = new LogSizes(1 << 20, 2 << 20);

  private final LonePartition partition;
  private final TcpServer server;

  public SmallStore(Path directory) {
    this(directory, SMALL_LOGS, DataGrowth.LARGEST_LIMIT_BYTES, 0);
  }

  public SmallStore(Path directory, LogSizes logSizes, long limitBytes, int port) {
    Host host = Host.SYSTEM;
    Media media =
        PoolDirectory.open(
            directory, blank -> Pool.format(blank, PoolIdentity.lone(host), logSizes));
    partition = new LonePartition(host, media, limitBytes, Primary.DEFAULT_LEASE_NANOS);
    server = new TcpServer(new Address("127.0.0.1", port), partition, Trust.NONE, (_, _) -> {});
  }

  public Address address() {
    return server.address();
  }

  public Pool pool() {
    return partition.pool();
  }

  /** Connects over TCP, with a timeout that suits a busy machine. */
  public Store connect(String options) {
    return Store.connect("tcp://" + address() + "?timeout=60s&" + options);
  }

  public Store connect() {
    return connect("");
  }

  @Override
  public void close() {
    partition.close();
    server.close();
  }
}
