package io.asymkv.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.UnavailableException;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.MetadataStore.Write;
import io.asymkv.format.Decoder;
import io.asymkv.format.Encoder;
import io.asymkv.format.Release;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A cluster's records by name and type.
 *
 * <pre>
 * cluster                 the {@link ClusterConfig}
 * nodes/ID                a {@link NodeRecord}
 * CLUSTER/partitions/N    a {@link PartitionRecord}
 * CLUSTER/leases/N        a {@link LeaseRecord}
 * </pre>
 *
 * The cluster's id is in the paths, so no node can take a later cluster's records for its own.
 */
public record ClusterMetadata(MetadataStore metadataStore) {
  private static final String NODES = "nodes";

  /** The place of one record. */
  public final class Slot<T> {
    private final String path;
    private final BiConsumer<T, Encoder> encode;
    private final Function<Decoder, T> decode;

    private Slot(String path, BiConsumer<T, Encoder> encode, Function<Decoder, T> decode) {
      this.path = path;
      this.encode = encode;
      this.decode = decode;
    }

    public @Nullable Versioned<T> read() throws IOException {
      return read(null);
    }

    /** See {@link MetadataStore#read}. */
    public @Nullable Versioned<T> read(@Nullable Runnable onChange) throws IOException {
      Versioned<byte[]> found = metadataStore.read(path, onChange);
      if (found == null) {
        return null;
      }
      Decoder fields = Envelope.open(found.value(), "ZooKeeper's record '" + path + "'");
      return new Versioned<>(decode.apply(fields), found.version());
    }

    /** A write that succeeds only if the record is still as it was seen, or still absent. */
    public Write replacing(@Nullable Versioned<T> seen, T value) {
      int version = seen == null ? MetadataStore.ABSENT : seen.version();
      int level = value instanceof ClusterConfig config ? config.level() : Release.FIRST.level();
      return new Write(path, version, Envelope.seal(level, out -> encode.accept(value, out)));
    }
  }

  public Slot<ClusterConfig> config() {
    return new Slot<>("cluster", ClusterConfig::encode, ClusterConfig::decode);
  }

  public Slot<NodeRecord> node(String id) {
    return new Slot<>(NODES + "/" + NodeRecord.checkId(id), NodeRecord::encode, NodeRecord::decode);
  }

  public Slot<PartitionRecord> partition(ClusterConfig cluster, int partition) {
    String path = ClusterConfig.describe(cluster.id()) + "/partitions/" + partition;
    return new Slot<>(path, PartitionRecord::encode, PartitionRecord::decode);
  }

  public Slot<LeaseRecord> lease(ClusterConfig cluster, int partition) {
    String path = ClusterConfig.describe(cluster.id()) + "/leases/" + partition;
    return new Slot<>(path, LeaseRecord::encode, LeaseRecord::decode);
  }

  /** The sorted ids of all nodes that have ever registered. */
  public List<String> nodeIds() throws IOException {
    return metadataStore.list(NODES);
  }

  /** The records of those nodes. */
  public List<NodeRecord> nodes() throws IOException {
    List<NodeRecord> nodes = new ArrayList<>();
    for (String id : nodeIds()) {
      Versioned<NodeRecord> node = node(id).read();
      if (node != null) {
        nodes.add(node.value());
      }
    }
    return nodes;
  }

  /** See {@link MetadataStore#write}. */
  public boolean write(Write... writes) throws IOException {
    return metadataStore.write(List.of(writes));
  }

  /** See {@link MetadataStore#wallMillis}. */
  public long wallMillis() throws IOException {
    return metadataStore.wallMillis();
  }

  /** See {@link MetadataStore#leaseNanos}. */
  public long leaseNanos() throws IOException {
    return metadataStore.leaseNanos();
  }

  /** Reads the configuration, or null if there is none, waiting for ZooKeeper up to a timeout. */
  public @Nullable ClusterConfig awaitConfig(Host host, long timeoutNanos) {
    long deadline = host.nanoTime() + timeoutNanos;
    while (true) {
      try {
        Versioned<ClusterConfig> found = config().read();
        return found == null ? null : found.value();
      } catch (IOException e) {
        if (host.nanoTime() - deadline >= 0 || Thread.currentThread().isInterrupted()) {
          throw new UnavailableException(String.valueOf(e.getMessage()));
        }
        Signal.sleep(host, MILLISECONDS.toNanos(5));
      }
    }
  }

  /** The same, for callers who need a cluster. */
  public ClusterConfig requireConfig(Host host, long timeoutNanos) {
    ClusterConfig config = awaitConfig(host, timeoutNanos);
    if (config == null) {
      throw new UnavailableException(
          "ZooKeeper knows no cluster of that name. Check the URL, form one with 'asymkv init', or"
              + " run 'asymkv rebuild-records' if ZooKeeper has lost its data.");
    }
    return config;
  }
}
