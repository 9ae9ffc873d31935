package io.asymkv.cli.drill;

import io.asymkv.cli.child.ChildJvm;
import io.asymkv.cli.drill.cluster.DrillFailedException;
import io.asymkv.cli.drill.cluster.Node;
import io.asymkv.cli.drill.cluster.Server;
import java.time.Duration;
import java.util.Collections;
import java.util.List;

/**
 * What each drill does to the cluster. A script begins with all copies in sync and the clients at
 * work, and ends once it has taken its fault back. {@link DrillRun} does the checks that follow.
 */
final class DrillScripts {
  /** Long enough for a primary that does not wait for its mirrors to acknowledge some writes. */
  private static final Duration CUT_OFF_TIME = Duration.ofMillis(100);

  private static final Duration LOAD_ROUND = Duration.ofSeconds(30);

  private DrillScripts() {}

  static void readerCrash(DrillSteps steps) {
    ChildJvm reader = steps.startReader();
    steps.kill(reader);
  }

  static void writerCrash(DrillSteps steps) {
    ChildJvm writer = steps.startExclusiveWriter();
    steps.kill(writer);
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
