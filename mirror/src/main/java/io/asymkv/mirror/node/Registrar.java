package io.asymkv.mirror.node;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.IncompatibleException;
import io.asymkv.UnavailableException;
import io.asymkv.cluster.Charter;
import io.asymkv.cluster.Ledger;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.Records.Versioned;
import io.asymkv.fabric.Address;
import io.asymkv.host.Host;
import io.asymkv.host.Worker;
import io.asymkv.mirror.copy.Storage;
import io.asymkv.mirror.wire.Line;
import io.asymkv.mirror.wire.Message;
import io.asymkv.mirror.wire.Network;
import io.asymkv.mirror.wire.Peers;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps a node's record in ZooKeeper true, and joins the cluster once that is formed. */
final class Registrar {
  private static final System.Logger LOG = System.getLogger(Registrar.class.getName());
  private static final long POLL_NANOS = SECONDS.toNanos(1);
  private static final long RETRY_NANOS = MILLISECONDS.toNanos(50);
  private static final long PROBE_NANOS = SECONDS.toNanos(2);

  /** How long a start waits for ZooKeeper, so that it can be refused for what is found there. */
  private static final long START_NANOS = SECONDS.toNanos(5);

  private final Host host;
  private final Ledger ledger;
  private final Network network;
  private final Storage storage;
  private final Node.Settings settings;
  private final Consumer<Charter> onMember;
  private final long process;
  private final Worker worker;
  private final Runnable wake;
  private volatile @Nullable Charter charter;
  private volatile boolean ranBefore;
  private String lastNotice = "";

  /** Creates it. {@code onMember} runs whenever the node is found registered in its cluster. */
  Registrar(
      Host host,
      Ledger ledger,
      Network network,
      Storage storage,
      Node.Settings settings,
      Consumer<Charter> onMember) {
    this.host = host;
    this.ledger = ledger;
    this.network = network;
    this.storage = storage;
    this.settings = settings;
    this.onMember = onMember;
    this.process = host.randomLong();
    this.worker = new Worker(host);
    this.wake = worker::wake;
    this.charter = storage.charter();
  }

  /** Registers once on the calling thread, and from then on on its own. */
  void start(Address address, Address peerAddress, Consumer<Throwable> onFailure) {
    try {
      ledger.awaitCharter(host, START_NANOS);
    } catch (UnavailableException e) {
      notice(Level.WARNING, e.getMessage() + " This node keeps trying.");
    }
    register(address, peerAddress);
    worker.start("asymkv-registrar", () -> register(address, peerAddress), onFailure);
  }

  private long register(Address address, Address peerAddress) {
    try {
      Versioned<Charter> found = ledger.charter().read(wake);
      Charter own = charter;
      if (found != null && own != null && own.id() != found.value().id()) {
        throw new IncompatibleException(
            "%s holds the pools of cluster %s, and ZooKeeper's is %s. Correct --cluster or --dir."
                .formatted(
                    storage.name(),
                    Charter.describe(own.id()),
                    Charter.describe(found.value().id())));
      }
      Versioned<NodeRecord> seen = ledger.node(settings.id()).read(wake);
      if (seen != null && seen.value().process() != process) {
        requireGone(seen.value());
        ranBefore = seen.value().cluster() != 0;
      }
      if (found != null && (own == null || own.level() < found.value().level())) {
        own = found.value();
        storage.join(own);
        charter = own;
      }
      NodeRecord record =
          new NodeRecord(settings.id(), settings.kind(), process, cluster(), address, peerAddress);
      if ((seen == null || !seen.value().equals(record))
          && !ledger.write(ledger.node(settings.id()).replacing(seen, record))) {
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
    try (Line line =
        Peers.greet(network, other.address(), new Message.Hello(0, settings.id()), PROBE_NANOS)) {
      Message.Report report =
          line.ask(new Message.AskReport(false), Message.Report.class, PROBE_NANOS);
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
      notice(Level.INFO, "Registered in cluster " + Charter.describe(cluster()) + ".");
    } else if (charter == null) {
      notice(Level.INFO, "Registered. Waiting for 'asymkv init' to form the cluster.");
    } else {
      notice(
          Level.WARNING,
          "ZooKeeper does not know the cluster whose pools are in "
              + storage.name()
              + ". Correct --cluster, or run 'asymkv rebuild-records' if it has lost its data.");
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

  @Nullable Charter charter() {
    return charter;
  }

  long cluster() {
    Charter joined = charter;
    return joined == null ? 0 : joined.id();
  }

  void stop() {
    worker.stop();
  }
}
