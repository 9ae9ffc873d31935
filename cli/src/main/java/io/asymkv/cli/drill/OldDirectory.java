package io.asymkv.cli.drill;

import io.asymkv.cli.drill.cluster.DrillCluster;
import io.asymkv.cli.drill.cluster.DrillFailedException;
import io.asymkv.cli.drill.cluster.Node;
import io.asymkv.cli.drill.cluster.Server;
import io.asymkv.mirror.follow.TakeoverCatchUp;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import java.util.List;

/**
 * The primary's directory is put back to an earlier clean stop while all nodes are down, and that
 * node starts first. It has to say what is wrong, and leave the partition to the others.
 */
final class OldDirectory {
  private OldDirectory() {}

  static void play(DrillSteps steps) {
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
    steps
        .traffic()
        .await(
            victim.name() + " to see that its directory is old",
            () -> refuses(cluster, victim, epoch));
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
}
