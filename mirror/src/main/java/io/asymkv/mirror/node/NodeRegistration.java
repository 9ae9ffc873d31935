package io.asymkv.mirror.node;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.IncompatibleException;
import io.asymkv.UnavailableException;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.MetadataStore.Versioned;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.host.Host;
import io.asymkv.host.Worker;
import io.asymkv.mirror.copy.Storage;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.OutboundConnection;
import io.asymkv.mirror.protocol.PeerDialer;
import io.asymkv.mirror.protocol.Peers;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps a node's record in ZooKeeper true, and joins the cluster once that is formed. */
final class NodeRegistration {
  private static final System.Logger LOG = System.getLogger(NodeRegistration.class.getName());
  private static final long POLL_NANOS = SECONDS.toNanos(1);
  private static final long RETRY_NANOS = MILLISECONDS.toNanos(50);
  private static final long PROBE_NANOS = SECONDS.toNanos(2);

  /** How long a start waits for ZooKeeper, so that it can be refused for what is found there. */
  private static final long START_NANOS = SECONDS.toNanos(5);

  private final Host host;
  private final ClusterMetadata metadata;
  private final PeerDialer network;
  private final Storage storage;
  private final Node.Settings settings;
  private final Consumer<ClusterConfig> onMember;
  private final long process;
  private final Worker worker;
  private final Runnable wake;
  private volatile @Nullable ClusterConfig config;
  private volatile boolean ranBefore;
  private String lastNotice = "";

  /** Creates it. {@code onMember} runs whenever the node is found registered in its cluster. */
  NodeRegistration(
      Host host,
      ClusterMetadata metadata,
      PeerDialer network,
      Storage storage,
      Node.Settings settings,
      Consumer<ClusterConfig> onMember) {
    this.host = host;
    this.metadata = metadata;
    this.network = network;
    this.storage = storage;
    this.settings = settings;
    this.onMember = onMember;
    this.process = host.randomLong();
    this.worker = new Worker(host);
    this.wake = worker::wake;
    this.config = storage.config();
  }

  /** Registers once on the calling thread, and from then on on its own. */
  void start(Address address, Address peerAddress, Consumer<Throwable> onFailure) {
    try {
      metadata.awaitConfig(host, START_NANOS);
    } catch (UnavailableException e) {
      notice(Level.WARNING, e.getMessage() + " This node keeps trying.");
    }
    register(address, peerAddress);
    worker.start("asymkv-registration", () -> register(address, peerAddress), onFailure);
  }

  private long register(Address address, Address peerAddress) {
    try {
      Versioned<ClusterConfig> found = metadata.config().read(wake);
      ClusterConfig own = config;
      if (found != null && own != null && own.id() != found.value().id()) {
        String ours = ClusterConfig.describe(own.id());
        String theirs = ClusterConfig.describe(found.value().id());
        throw new IncompatibleException(
            "%s holds the pools of cluster %s, and ZooKeeper's is %s. Correct --cluster or --dir."
                .formatted(storage.name(), ours, theirs));
      }
      Versioned<NodeRecord> seen = metadata.node(settings.id()).read(wake);
      if (seen != null && seen.value().process() != process) {
        requireGone(seen.value());
        ranBefore = seen.value().cluster() != 0;
      }
      if (found != null && (own == null || own.level() < found.value().level())) {
        own = found.value();
        storage.join(own);
        config = own;
      }
      NodeRecord record =
          new NodeRecord(settings.id(), settings.kind(), process, cluster(), address, peerAddress);
      if ((seen == null || !seen.value().equals(record))
          && !metadata.write(metadata.node(settings.id()).replacing(seen, record))) {
        return RETRY_NANOS;
      }
      if (own != null) {
        onMember.accept(own);
      }
      noticeState(found != null);
      return POLL_NANOS;
    } catch (IOException e) {
      notice(Level.WARNING, e.getMessage() + " This node keeps trying.");
      return RETRY_NANOS;
    }
  }

  /** Refuses to take an id from a node that still answers to it. */
  private void requireGone(NodeRecord other) {
    try (OutboundConnection connection =
        Peers.greet(network, other.address(), new Message.Hello(0, settings.id()), PROBE_NANOS)) {
      Message.Report report =
          connection.ask(new Message.AskReport(false), Message.Report.class, PROBE_NANOS);
      if (report.process() != process
          && (report.cluster() == 0 || report.cluster() == other.cluster())) {
        throw new IncompatibleException(
            "The id '%s' belongs to the node that is running at %s. Stop that one, or choose another --id."
                .formatted(settings.id(), other.address()));
      }
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "The last node with this id is gone: " + e.getMessage());
    }
  }

  private void noticeState(boolean formed) {
    if (formed) {
      notice(Level.INFO, "Registered in cluster " + ClusterConfig.describe(cluster()) + ".");
    } else if (config == null) {
      notice(Level.INFO, "Registered. Waiting for 'asymkv init' to form the cluster.");
    } else {
      notice(
          Level.WARNING,
          "ZooKeeper does not know the cluster whose pools are in %s. Correct --cluster, or run 'asymkv rebuild-records' if it has lost its data."
              .formatted(storage.name()));
    }
  }

  private void notice(Level level, String message) {
    if (!message.equals(lastNotice)) {
      lastNotice = message;
      LOG.log(level, settings.id() + ": " + message);
    }
  }

  /** Whether an earlier process with this id had joined a cluster. */
  boolean hasRunBefore() {
    return ranBefore;
  }

  long process() {
    return process;
  }

  @Nullable ClusterConfig config() {
    return config;
  }

  long cluster() {
    ClusterConfig joined = config;
    return joined == null ? 0 : joined.id();
  }

  void stop() {
    worker.stop();
  }
}
