package io.asymkv.cli.drill;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.Transaction;
import io.asymkv.cli.child.ChildJvm;
import io.asymkv.cli.drill.cluster.DrillCluster;
import io.asymkv.cli.drill.cluster.DrillFailedException;
import io.asymkv.cli.drill.cluster.Node;
import io.asymkv.cli.drill.cluster.Server;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.follow.TakeoverCatchUp;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;

/**
 * What each drill does to the cluster. A script begins with all copies in sync and the clients at
 * work, and ends once it has taken its fault back. {@link DrillCommand} does the checks that
 * follow.
 */
final class DrillScripts {
  /** Long enough for a primary that does not wait for its mirrors to acknowledge some writes. */
  private static final Duration CUT_OFF_TIME = Duration.ofMillis(100);

  private static final Duration LOAD_ROUND = Duration.ofSeconds(30);
  private static final byte[] EXPIRING_KEY = "lives for half a day".getBytes(UTF_8);

  private DrillScripts() {}

  static void readerCrash(DrillSteps steps) {
    steps.kill(steps.startReader());
  }

  static void writerCrash(DrillSteps steps) {
    steps.kill(steps.startExclusiveWriter());
  }

  static void backendRestart(DrillSteps steps) {
    Node primary = steps.primary();
    primary.kill();
    steps.awaitFailoverFrom(primary);
    primary.start();
  }

  /** Its network goes first, so its last records are on the lost disk and nowhere else. */
  static void backendLost(DrillSteps steps) {
    Node primary = steps.primary();
    Node.Cut cut = steps.confirm(primary.cutFromMirrors());
    steps.pass(CUT_OFF_TIME);
    primary.kill();
    cut.mend();
    steps.awaitFailoverFrom(primary);
    primary.loseDisk();
    steps.cluster().replace(primary);
  }

  static void mirrorCrash(DrillSteps steps) {
    Node mirror = steps.mirror();
    mirror.kill();
    steps.awaitOutOfSync(mirror);
    steps.awaitService();
    if (steps.random().nextInt(3) == 0) {
      mirror.loseDisk();
    }
    mirror.start();
  }

  static void doubleCrash(DrillSteps steps) {
    ChildJvm writer = steps.startExclusiveWriter();
    Node primary = steps.primary();
    writer.kill();
    primary.kill();
    steps.kill(writer);
    steps.awaitFailoverFrom(primary);
    primary.start();
  }

  static void pausedPrimary(DrillSteps steps) {
    Node primary = steps.primary();
    Runnable resume = primary.pause();
    steps.awaitFailoverFrom(primary);
    resume.run();
  }

  static void cutZooKeeper(DrillSteps steps) {
    Node primary = steps.primary();
    Node.Cut cut = steps.confirm(primary.cutFromZooKeeper());
    steps.awaitFailoverFrom(primary);
    cut.mend();
  }

  static void cutMirrors(DrillSteps steps) {
    Node primary = steps.primary();
    Node.Cut cut = steps.confirm(primary.cutFromMirrors());
    steps.awaitFailoverFrom(primary);
    cut.mend();
  }

  static void zooKeeperOutage(DrillSteps steps) {
    Server zooKeeper = steps.cluster().zooKeeper();
    zooKeeper.kill();
    steps.awaitStall();
    zooKeeper.start();
  }

  static void allKilled(DrillSteps steps) {
    List<Server> servers = steps.shuffled(steps.cluster().servers());
    Server.killTogether(servers);
    servers.forEach(Server::start);
  }

  static void switchover(DrillSteps steps) {
    Node primary = steps.primary();
    steps.cluster().switchOver();
    steps.awaitPrimaryOtherThan(primary);
  }

  static void rollingRestart(DrillSteps steps) {
    for (Node node : steps.shuffled(steps.cluster().nodes())) {
      node.stop();
      steps.awaitOutOfSync(node);
      steps.awaitService();
      node.start();
      steps.awaitWhole();
    }
  }

  /**
   * The primary's directory is put back to an earlier clean stop while all nodes are down, and that
   * node starts first. It has to say what is wrong, and leave the partition to the others.
   */
  static void oldDirectory(DrillSteps steps) {
    DrillCluster cluster = steps.cluster();
    Node victim = steps.mirror();
    victim.stop();
    Runnable putBack = victim.copyDisk();
    victim.start();
    steps.awaitWhole();
    cluster.switchOverTo(victim);
    steps.awaitService();
    steps.pass(cluster.lease().dividedBy(2));

    Server.killTogether(List.copyOf(cluster.nodes()));
    int epoch = cluster.record().epoch();
    putBack.run();
    victim.start();
    String what = victim.name() + " to see that its directory is old";
    steps.traffic().await(what, () -> refuses(cluster, victim, epoch));
    cluster.nodes().stream().filter(node -> !node.equals(victim)).forEach(Node::start);
  }

  private static boolean refuses(DrillCluster cluster, Node victim, int epoch) {
    if (cluster.record().epoch() != epoch) {
      throw new DrillFailedException(victim.name() + " has taken over with its old directory.");
    }
    Message.Report report = cluster.reportOf(victim);
    CopyReport copy = report == null ? null : report.copyOf(0);
    if (copy == null || !copy.note().startsWith(TakeoverCatchUp.OLD_FILES)) {
      return false;
    }
    cluster.timeline().note(victim.name() + " waits: " + copy.note());
    return true;
  }

  /**
   * A mirror comes back with its wall clock a day ahead, and then a day behind, and is made the
   * primary each time. It has to be named for that, and the store's time has to stay where it is.
   */
  static void wrongClock(DrillSteps steps) {
    DrillCluster cluster = steps.cluster();
    Node victim = steps.mirror();
    try (Store store = cluster.connect()) {
      Table table = store.table("deadlines");
      table.put(EXPIRING_KEY, EXPIRING_KEY, Duration.ofHours(12));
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
    if (table.get(EXPIRING_KEY) == null) {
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

  static void load(DrillSteps steps) {
    int epoch = steps.cluster().record().epoch();
    steps.traffic().startFullLoad();
    steps.repeatForDuration(
        () -> {
          Duration round = Collections.min(List.of(LOAD_ROUND, steps.timeLeft()));
          steps.passUnless(round, () -> steps.cluster().record().epoch() != epoch);
          requireEpoch(steps, epoch);
        });
    steps.traffic().stopFullLoad();
    requireEpoch(steps, epoch);
  }

  private static void requireEpoch(DrillSteps steps, int expected) {
    int epoch = steps.cluster().record().epoch();
    if (epoch != expected) {
      throw new DrillFailedException(
          "The epoch went from %d to %d with no fault.".formatted(expected, epoch));
    }
  }
}
