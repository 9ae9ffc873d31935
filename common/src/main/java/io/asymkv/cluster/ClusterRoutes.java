package io.asymkv.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Dialer;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Routes;
import io.asymkv.host.Host;
import io.asymkv.host.Worker;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Routes that follow ZooKeeper's records on a thread of their own. A connection never waits for
 * ZooKeeper: it goes to the last known primary, which knows best whether it still is one.
 *
 * <p>A primary that is frozen or has lost its power closes no connection. So when the records name
 * another, the connections to the last are ended here, and nobody waits for them to time out.
 */
public final class ClusterRoutes implements Routes {
  private static final long POLL_NANOS = SECONDS.toNanos(2);
  private static final long RETRY_NANOS = MILLISECONDS.toNanos(50);

  /** A try to connect cannot be ended like a connection, so it is kept short. Callers try again. */
  private static final long LONGEST_DIAL_NANOS = MILLISECONDS.toNanos(500);

  private final MetadataStore metadataStore;
  private final ClusterMetadata metadata;
  private final Dialer dialer;
  private final Function<NodeRecord, Address> addressOf;
  private final ClusterConfig config;
  private final Worker worker;
  private final Runnable wake;
  private final Map<Integer, Address> primaries = new ConcurrentHashMap<>();
  private final List<Connection> connections = new CopyOnWriteArrayList<>();

  /** Reads the routes, waiting up to a timeout for ZooKeeper. It takes the records over. */
  public ClusterRoutes(
      Host host,
      MetadataStore metadataStore,
      Dialer dialer,
      Function<NodeRecord, Address> addressOf,
      long timeoutNanos) {
    this.metadataStore = metadataStore;
    this.metadata = new ClusterMetadata(metadataStore);
    this.dialer = dialer;
    this.addressOf = addressOf;
    this.worker = new Worker(host);
    this.wake = worker::wake;
    try {
      config = metadata.requireConfig(host, timeoutNanos);
      refresh();
    } catch (RuntimeException e) {
      metadataStore.close();
      throw e;
    }
    worker.start(
        "asymkv-routes",
        this::refresh,
        cause ->
            System.getLogger(ClusterRoutes.class.getName())
                .log(Level.ERROR, "Failovers are no longer followed. Connect anew.", cause));
  }

  private long refresh() {
    try {
      for (int partition = 0; partition < config.partitions(); partition++) {
        Versioned<PartitionRecord> record = metadata.partition(config, partition).read(wake);
        String primary = record == null ? null : record.value().primary();
        Versioned<NodeRecord> node = primary == null ? null : metadata.node(primary).read(wake);
        if (node != null) {
          primaries.put(partition, addressOf.apply(node.value()));
        }
      }
      return POLL_NANOS;
    } catch (IOException e) {
      return RETRY_NANOS;
    } finally {
      connections.forEach(Connection::closeIfNotPrimary);
    }
  }

  @Override
  public int partitions() {
    return config.partitions();
  }

  /** It asks anew, since what the thread last saw may be from before a mirror was left out. */
  @Override
  public int inSyncMirrors(int partition) throws IOException {
    Versioned<PartitionRecord> record = metadata.partition(config, partition).read();
    return record == null ? 0 : Math.max(0, record.value().inSync().size() - 1);
  }

  @Override
  public boolean leadsTo(long store) {
    return store == config.id();
  }

  @Override
  public Fabric connect(int partition, long timeoutNanos) throws IOException {
    Address address = primaries.get(partition);
    if (address == null) {
      throw new IOException("partition " + partition + " has no primary. See 'asymkv status'");
    }
    Fabric fabric = dialer.dial(address, Math.min(timeoutNanos, LONGEST_DIAL_NANOS));
    Connection connection = new Connection(partition, address, fabric);
    connections.add(connection);
    connection.closeIfNotPrimary();
    return connection;
  }

  private final class Connection implements Fabric {
    private final int partition;
    private final Address address;
    private final Fabric fabric;

    Connection(int partition, Address address, Fabric fabric) {
      this.partition = partition;
      this.address = address;
      this.fabric = fabric;
    }

    void closeIfNotPrimary() {
      if (!address.equals(primaries.get(partition))) {
        close();
      }
    }

    @Override
    public Reply call(Request request, long patienceNanos) throws IOException {
      return fabric.call(request, patienceNanos);
    }

    @Override
    public Reply.@Nullable Data readOneSided(Request.Read read) {
      return fabric.readOneSided(read);
    }

    @Override
    public boolean hasEnded() {
      return fabric.hasEnded();
    }

    @Override
    public void close() {
      connections.remove(this);
      fabric.close();
    }
  }

  @Override
  public void close() {
    worker.askToStop();
    metadataStore.close();
    worker.stop();
  }
}
