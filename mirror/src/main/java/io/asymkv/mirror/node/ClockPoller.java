package io.asymkv.mirror.node;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.host.Host;
import io.asymkv.host.Worker;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.protocol.Peers;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.function.Consumer;

/**
 * Reads ZooKeeper's clock and a few other nodes' in turn, on a thread of its own, and logs when
 * this node's clock goes wrong or comes right.
 */
final class ClockPoller {
  private static final System.Logger LOG = System.getLogger(ClockPoller.class.getName());
  private static final long ROUND_NANOS = SECONDS.toNanos(2);
  private static final long ANSWER_NANOS = SECONDS.toNanos(1);
  private static final int NODES_PER_ROUND = 4;

  private final String self;
  private final ClusterMetadata metadata;
  private final Peers peers;
  private final ClusterClock clock;
  private final Worker worker;
  private List<String> others = List.of();
  private int next;
  private boolean wrong;

  ClockPoller(Host host, String self, ClusterMetadata metadata, Peers peers, ClusterClock clock) {
    this.self = self;
    this.metadata = metadata;
    this.peers = peers;
    this.clock = clock;
    this.worker = new Worker(host);
  }

  void start(Consumer<Throwable> onFailure) {
    worker.start("asymkv-clocks", this::poll, onFailure);
  }

  private long poll() {
    boolean readZooKeeper = false;
    try {
      clock.readZooKeeper();
      readZooKeeper = true;
      others = metadata.nodeIds().stream().filter(id -> !id.equals(self)).toList();
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "ZooKeeper's clock is not read: " + e.getMessage());
    }
    for (int i = Math.min(NODES_PER_ROUND, others.size()); i > 0; i--) {
      next = (next + 1) % others.size();
      // A node's welcome has its clock.
      var _ = peers.answers(others.get(next), ANSWER_NANOS);
    }
    if (readZooKeeper && !clock.isAwaitingThirdClock()) {
      report(clock.ownOffsetMillis());
    }

    return clock.isAwaitingThirdClock() ? ROUND_NANOS / 20 : ROUND_NANOS;
  }

  private void report(long offsetMillis) {
    if (ClusterClock.isWrong(offsetMillis) != wrong) {
      wrong = !wrong;
      LOG.log(
          wrong ? Level.WARNING : Level.INFO,
          wrong
              ? "%s: This machine's clock is %s, by the cluster's other clocks. Correct it, and check NTP."
                  .formatted(self, ClusterClock.describe(offsetMillis))
              : self + ": This machine's clock agrees with the cluster's again.");
    }
  }

  /** Does not wait for a node that is silent. */
  void stop() {
    worker.askToStop();
  }
}
