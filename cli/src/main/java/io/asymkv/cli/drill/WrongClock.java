package io.asymkv.cli.drill;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.Transaction;
import io.asymkv.cli.drill.cluster.DrillCluster;
import io.asymkv.cli.drill.cluster.DrillFailedException;
import io.asymkv.cli.drill.cluster.Node;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.protocol.Message;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/**
 * A mirror comes back with its wall clock a day ahead, and then a day behind, and is made the
 * primary each time. It has to be named for that, and the store's time has to stay where it is.
 */
final class WrongClock {
  private static final byte[] KEY = "lives for half a day".getBytes(UTF_8);

  private WrongClock() {}

  static void play(DrillSteps steps) {
    DrillCluster cluster = steps.cluster();
    Node victim = steps.mirror();
    try (Store store = cluster.connect()) {
      Table table = store.table("deadlines");
      table.put(KEY, KEY, Duration.ofHours(12));
      for (Duration ahead : List.of(Duration.ofDays(1), Duration.ofDays(-1))) {
        victim.stop();
        victim.startWithClock(ahead);
        steps.awaitWhole();
        steps.traffic().await("status to name " + victim.name(), () -> isNamed(cluster, victim));
        cluster.switchOverTo(victim);
        steps.awaitService();
        requireTrueTime(cluster, table);
      }
    }
    victim.stop();
    victim.start();
  }

  private static boolean isNamed(DrillCluster cluster, Node node) {
    Message.Report report = cluster.reportOf(node);
    return report != null && ClusterClock.isWrong(report.clockOffsetMillis());
  }

  private static void requireTrueTime(DrillCluster cluster, Table table) {
    if (table.get(KEY) == null) {
      throw new DrillFailedException("A key has expired half a day early.");
    }
    Instant before = Instant.now().minusMillis(ClusterClock.TOLERANCE_MILLIS);
    Instant time;
    try (Store store = cluster.connect()) {
      time = store.transact(Transaction::now);
    }
    if (time.isBefore(before)
        || time.isAfter(Instant.now().plusMillis(ClusterClock.TOLERANCE_MILLIS))) {
      throw new DrillFailedException("The store's time has moved to " + time + ".");
    }
    cluster.timeline().note("the store's time is true, and no key has expired early");
  }
}
