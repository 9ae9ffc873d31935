package io.asymkv.cli.drill;

import io.asymkv.cli.drill.rig.DrillFailedException;
import io.asymkv.cli.drill.rig.Node;
import io.asymkv.cli.drill.rig.Rig;
import io.asymkv.cli.drill.rig.Server;
import io.asymkv.mirror.follow.Salvage;
import io.asymkv.mirror.wire.CopyReport;
import io.asymkv.mirror.wire.Message;
import java.util.List;

/**
 * The primary's folder is put back to an earlier clean stop while all nodes are down, and that node
 * starts first. It has to say what is wrong, and leave the partition to the others.
 */
final class OldFolder {
  private OldFolder() {}

  static void play(Stage stage) {
    Rig rig = stage.rig();
    Node victim = stage.mirror();
    victim.stop();
    Runnable putBack = victim.copyDisk();
    victim.start();
    stage.awaitWhole();
    rig.switchOverTo(victim);
    stage.awaitService();
    stage.pass(rig.lease().dividedBy(2));

    Server.killTogether(List.copyOf(rig.nodes()));
    int epoch = rig.record().epoch();
    putBack.run();
    victim.start();
    stage
        .traffic()
        .await(victim.name() + " to see that its folder is old", () -> refuses(rig, victim, epoch));
    rig.nodes().stream().filter(node -> !node.equals(victim)).forEach(Node::start);
  }

  private static boolean refuses(Rig rig, Node victim, int epoch) {
    if (rig.record().epoch() != epoch) {
      throw new DrillFailedException(victim.name() + " has taken over with its old folder.");
    }
    Message.Report report = rig.reportOf(victim);
    CopyReport copy = report == null ? null : report.copyOf(0);
    if (copy == null || !copy.note().startsWith(Salvage.OLD_FILES)) {
      return false;
    }
    rig.timeline().note(victim.name() + " waits: " + copy.note());
    return true;
  }
}
