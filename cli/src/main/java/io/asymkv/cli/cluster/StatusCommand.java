package io.asymkv.cli.cluster;

import io.asymkv.backend.medium.MediumKind;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Output;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.cluster.Placement;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.Status;
import io.asymkv.mirror.clock.ClusterClock;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.Message;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "status", description = "Shows a cluster's partitions, copies and nodes.")
public final class StatusCommand extends ClusterCommand {
  private static final int SHOWN_CHANGES = 5;

  @Option(names = "--json", description = "Prints one JSON object.")
  private boolean json;

  @Option(
      names = "--digest",
      description = "Has each copy hash its data. Folds wait until it has read all of it.")
  private boolean digest;

  @Override
  Exit run(Admin admin, Console console) throws IOException {
    Status status = admin.status(digest);
    if (json) {
      StatusJson.write(status, console.out());
    } else {
      print(status, console.out());
    }
    return Exit.DONE;
  }

  private static void print(Status status, Output out) {
    ClusterConfig config = status.config();
    String id = ClusterConfig.describe(config.id());
    out.line(
        "cluster %s: %d copies, of which writes need %d; level %d"
            .formatted(id, config.copies(), config.minInSync(), config.level()));
    for (Status.NodeStatus node : status.nodes()) {
      NodeRecord record = node.record();
      String health = node.report() != null ? describe(node.report()) : "down: " + node.problem();
      out.line(
          "  %-10s %-9s %s  %s"
              .formatted(record.id(), StatusJson.kind(record), record.address(), health));
    }
    for (int partition = 0; partition < config.partitions(); partition++) {
      PartitionRecord record = status.partitions().get(partition);
      Map<String, CopyReport> copies = status.copies(partition);
      out.line("");
      out.line(summary(partition, record) + ", " + status.state(partition));
      for (String member : record.placement().members()) {
        CopyReport copy = copies.get(member);
        out.line("  %-10s %s".formatted(member, copy == null ? "absent" : describe(copy)));
      }
      for (CopyReport copy : copies.values()) {
        long offset = copy.service().clockOffsetMillis();
        if (ClusterClock.isWrong(offset)) {
          out.line(
              "  The partition's time is %s. See 'A clock is wrong' in the runbook."
                  .formatted(ClusterClock.describe(offset)));
        }
      }
      Placement.Move move = record.placement().move();
      if (move != null) {
        out.line("  moving from " + move.from() + " to " + move.to());
      }
      if (record.epoch() > 0
          && copies.values().stream().noneMatch(copy -> isInSync(copy, record))) {
        out.line(
            "  No in-sync copy answers. Start %s, or see 'asymkv force --help'."
                .formatted(String.join(" or ", record.inSyncNodes())));
      }
      record.changes().stream()
          .skip(Math.max(0, record.changes().size() - SHOWN_CHANGES))
          .map(
              c ->
                  "  %s  epoch %d  %s"
                      .formatted(Instant.ofEpochMilli(c.millis()), c.epoch(), c.what()))
          .forEach(out::line);
    }
  }

  private static String describe(Message.Report node) {
    String problem = StatusJson.problem(node);
    return "up, release "
        + node.release().version()
        + (problem.isEmpty() ? "" : " (" + problem + ")");
  }

  private static boolean isInSync(CopyReport copy, PartitionRecord record) {
    return copy.contents() != null && record.inSync().contains(copy.contents().copy());
  }

  private static String medium(CopyReport.Contents contents) {
    return contents.medium() + (MediumKind.isDurable(contents.medium()) ? "" : " (not durable)");
  }

  private static String describe(CopyReport copy) {
    CopyReport.Contents contents = copy.contents();
    String positions = "";
    if (contents != null) {
      String progress =
          "committed %d, replayed %d".formatted(contents.opCommitted(), contents.replayed());
      positions = progress + ", on " + medium(contents) + "  " + contents.digest();
    }
    String note = copy.note().isEmpty() ? "" : "(" + copy.note() + ")";
    return "%-9s %s %s".formatted(copy.role(), positions.strip(), note).strip();
  }
}
