package io.asymkv.cli.drill;

import static io.asymkv.cli.console.Escapes.quote;
import static java.util.stream.Collectors.joining;

import io.asymkv.CheckReport;
import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Subcommand;
import io.asymkv.cli.drill.clients.CallCounts;
import io.asymkv.cli.drill.cluster.DrillCluster;
import io.asymkv.cli.drill.cluster.DrillDirectory;
import io.asymkv.cli.drill.cluster.DrillFailedException;
import io.asymkv.cli.drill.cluster.Timeline;
import io.asymkv.format.Sizes;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "drill",
    description = "Injects a fault into a throw-away cluster, and checks that nothing is lost.",
    footerHeading = "%nDrills:%n")
public final class DrillCommand implements Subcommand {
  private static final Duration SHORTEST_LEASE = Duration.ofSeconds(1);
  private static final Duration LONGEST_LEASE = Duration.ofSeconds(20);

  @Parameters(paramLabel = "NAME", arity = "1..*", description = "Drills from below, or 'all'.")
  private List<String> names;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Chooses victims, calls and faults. Each repeat adds 1. Default: at random.")
  private @Nullable Long seed;

  @Option(names = "--repeat", paramLabel = "N", description = "Runs each drill N times.")
  private int repeat = 1;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      description = "How long 'random' and 'load' go on, such as 5m. Default: 10s.")
  private Duration duration = Duration.ofSeconds(10);

  @Option(names = "--lease", paramLabel = "TIME", description = "The nodes' lease. Default: 2s.")
  private Duration lease = Duration.ofSeconds(2);

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Where to make the cluster's directory. Default: among the temporary files.")
  private Path parent = Path.of(System.getProperty("java.io.tmpdir"));

  @Option(names = "--json", description = "Prints one line of JSON for each drill.")
  private boolean json;

  @Option(names = "--keep", description = "Keeps the logs and pools even if all drills pass.")
  private boolean keep;

  @Spec
  void listDrills(CommandSpec command) {
    Stream<String> lines =
        Stream.of(Drill.values())
            .map(drill -> "  %-18s%s".formatted(drill.label(), drill.summary()));
    command.usageMessage().footer(lines.toArray(String[]::new));
  }

  @Override
  public Level logLevel() {
    return Level.INFO;
  }

  @Override
  public Exit run(Console console) throws IOException {
    List<Drill> drills = names.stream().flatMap(name -> named(name).stream()).toList();
    require(repeat >= 1, "--repeat must be at least 1.");
    require(
        lease.compareTo(SHORTEST_LEASE) >= 0 && lease.compareTo(LONGEST_LEASE) <= 0,
        "--lease must be between 1s and 20s.");
    Printer printer = json ? new JsonPrinter(console.out()) : new TextPrinter(console.out());
    try (DrillDirectory directory = new DrillDirectory(makeDirectory());
        DrillCluster cluster = new DrillCluster(directory, lease)) {
      console.tell("Starting a throw-away cluster at " + cluster.url());
      start(cluster);
      boolean passed = play(cluster, drills, printer);
      printer.conclude();
      if (keep || !passed) {
        console.tell("The logs and pools are kept in " + directory.keep());
      }
      return passed ? Exit.DONE : Exit.NO;
    }
  }

  private static void start(DrillCluster cluster) {
    try {
      cluster.start();
    } catch (DrillFailedException e) {
      cluster.directory().yieldToSignal();
      cluster.directory().keep();
      throw new CommandException(Exit.FAILED, "The cluster did not start. " + e.getMessage(), e);
    }
  }

  /** Stops at the first failure, whose traces the next drill would wipe out. */
  private boolean play(DrillCluster cluster, List<Drill> drills, Printer printer)
      throws IOException {
    long first = seed != null ? seed : ThreadLocalRandom.current().nextInt(1_000_000);
    for (int run = 0; run < repeat; run++) {
      for (Drill drill : drills) {
        printer.begin(drill, first + run);
        cluster.timeline().begin(printer::event);
        Report report = DrillRun.run(cluster, drill, first + run, duration);
        cluster.directory().yieldToSignal();
        printer.end(report);
        if (!report.passed()) {
          return false;
        }
      }
    }
    return true;
  }

  private static List<Drill> named(String name) {
    List<Drill> found =
        name.equals("all")
            ? Drill.all()
            : Stream.of(Drill.values()).filter(drill -> drill.label().equals(name)).toList();
    String known = Stream.of(Drill.values()).map(Drill::label).collect(joining(", "));
    require(
        !found.isEmpty(), "There is no drill " + quote(name) + ".\nChoose all, or " + known + ".");
    return found;
  }

  private Path makeDirectory() {
    try {
      return Files.createTempDirectory(parent.toAbsolutePath(), "asymkv-drill-");
    } catch (IOException e) {
      throw new CommandException(
          Exit.FAILED,
          "Cannot make a directory in " + parent + ". Name one that you can write to with --dir.",
          e);
    }
  }

  private static void require(boolean condition, String complaint) {
    if (!condition) {
      throw new CommandException(Exit.USAGE, complaint);
    }
  }

  /** Runs a drill's script and the checks after it. A cluster that passes is fit for the next. */
  private static final class DrillRun {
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
      attempt(
          problems.isEmpty() ? () -> inspect(cluster) : traffic::auditUnfinishedRound, problems);
      Duration elapsed = cluster.timeline().elapsed();
      Duration outage = traffic.outage();
      CallCounts counts = traffic.counts();
      List<Timeline.Event> events = cluster.timeline().events();
      return new Report(
          drill, seed, elapsed, outage, counts, events, steps.atStart(), steps.atEnd(), problems);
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
          throw new DrillFailedException(
              "Check found damage: " + String.join(" ", check.problems()));
        }
        String allocated = Sizes.formatBytes(check.allocatedBytes());
        String leaked = Sizes.formatBytes(check.leakedBytes());
        String note =
            "check: sound, with %d entries in %s, and %s leaked"
                .formatted(check.entries(), allocated, leaked);
        cluster.timeline().note(note);
        cluster.compareCopies();
        store.tables().forEach(table -> store.dropTable(table.name()));
        store.lists().forEach(list -> store.dropTable(list.name()));
      }
    }
  }
}
