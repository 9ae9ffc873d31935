package io.asymkv.cli.drill;

import io.asymkv.CheckReport;
import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.drill.cluster.DrillCluster;
import io.asymkv.cli.drill.cluster.DrillFailedException;
import io.asymkv.format.Sizes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletionException;

/** Runs a drill's script and the checks after it. A cluster that passes is fit for the next. */
final class DrillRun {
  private DrillRun() {}

  /** The cluster's timeline must have begun. */
  static Report run(DrillCluster cluster, Drill drill, long seed, Duration duration) {
    SplittableRandom random = new SplittableRandom(seed + 1_000_003L * drill.label().hashCode());
    Traffic traffic = new Traffic(cluster, random.split());
    DrillSteps steps = new DrillSteps(cluster, traffic, random, duration);
    List<String> problems = new ArrayList<>();
    try (traffic) {
      attempt(() -> play(drill, steps), problems);
    }
    // A drill that broke off should still say what became of its writes.
    attempt(problems.isEmpty() ? () -> inspect(cluster) : traffic::auditUnfinishedRound, problems);
    return new Report(
        drill,
        seed,
        cluster.timeline().elapsed(),
        traffic.outage(),
        traffic.counts(),
        cluster.timeline().events(),
        steps.atStart(),
        steps.atEnd(),
        problems);
  }

  private static void attempt(Runnable step, List<String> problems) {
    try {
      step.run();
    } catch (DrillFailedException | CommandException | StoreException | CompletionException e) {
      problems.add(String.valueOf(e.getMessage()));
    }
  }

  private static void play(Drill drill, DrillSteps steps) {
    steps.cluster().await("all copies to be in sync", steps.cluster()::isWhole);
    steps.traffic().beginRound();
    drill.script().accept(steps);
    steps.awaitWhole();
    steps.awaitService();
    steps.traffic().endRound();
  }

  private static void inspect(DrillCluster cluster) {
    try (Store store = cluster.connect()) {
      CheckReport check = store.check();
      if (!check.isSound()) {
        throw new DrillFailedException("Check found damage: " + String.join(" ", check.problems()));
      }
      cluster
          .timeline()
          .note(
              "check: sound, with %d entries in %s, and %s leaked"
                  .formatted(
                      check.entries(),
                      Sizes.formatBytes(check.allocatedBytes()),
                      Sizes.formatBytes(check.leakedBytes())));
      cluster.compareCopies();
      store.tables().forEach(table -> store.dropTable(table.name()));
      store.lists().forEach(list -> store.dropTable(list.name()));
    }
  }
}
