package io.asymkv.bench.suite;

import io.asymkv.bench.measure.Schedule;
import io.asymkv.bench.process.Machine;
import io.asymkv.bench.process.Workspace;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.report.Report;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A subcommand that runs a choice of rows and prints their tables. */
public abstract class Benchmark implements Callable<Integer> {
  private static final int LEAST_KEYS = 100;
  private static final int MOST_KEYS = 100_000_000;

  /** The sizes of a run for which the user gives none. */
  public record Size(int keys, double seconds, int repeats) {}

  @Spec private CommandSpec command;

  @Option(
      names = "--rows",
      split = ",",
      paramLabel = "ROW",
      description = "Runs only these rows. 'put' stands for all that begin with 'put-'.")
  private List<String> chosen = List.of();

  @Option(names = "--skip", split = ",", paramLabel = "ROW", description = "Leaves these rows out.")
  private List<String> skipped = List.of();

  @Option(names = "--list", description = "Names the rows, and runs none.")
  private boolean list;

  @Option(names = "--quick", description = "Takes fewer keys and shorter runs by default.")
  private boolean quick;

  @Option(names = "--keys", paramLabel = "N", description = "The size of the data.")
  private @Nullable Integer keys;

  @Option(names = "--seconds", paramLabel = "S", description = "The length of one run.")
  private @Nullable Double seconds;

  @Option(
      names = "--warm-up",
      paramLabel = "S",
      description =
          "The length of the unmeasured first run. Default: twice the others', up to 60,"
              + " but 20 for compare's 'clients' rows.")
  private @Nullable Double warmUp;

  @Option(names = "--repeats", paramLabel = "N", description = "The measured runs of each row.")
  private @Nullable Integer repeats;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description =
          "Where to make the directory for the stores. Default: here, unless that is tmpfs.")
  private @Nullable Path parent;

  @Option(
      names = "--backend-jvm",
      paramLabel = "OPTION",
      description = "An option for the daemons' JVMs. May be repeated. JAVA_OPTS is for this one.")
  private List<String> backendOptions = List.of();

  @Option(names = "--chart", paramLabel = "FILE", description = "Draws the ratios as SVG.")
  private @Nullable Path chart;

  /** The default sizes. */
  protected Size size(boolean quick) {
    return quick ? new Size(100_000, 1, 2) : new Size(1_000_000, 3, 3);
  }

  /** All rows, in the order in which they run. Nothing may be started or loaded yet. */
  protected abstract List<Row> rows(Run run);

  @Override
  public final Integer call() throws IOException, InterruptedException {
    Size size = size(quick);
    int keyCount = keys == null ? size.keys() : keys;
    require(
        keyCount >= LEAST_KEYS && keyCount <= MOST_KEYS,
        "--keys must be between %d and %d.".formatted(LEAST_KEYS, MOST_KEYS));
    require(
        chart == null || Files.isDirectory(chart.toAbsolutePath().resolveSibling("")),
        "The directory for --chart does not exist. Make it first.");
    Schedule schedule = schedule(size);
    PrintWriter out = command.commandLine().getOut();
    Report report = new Report(command.commandLine().getErr());
    try (Workspace workspace = new Workspace(parent(), backendOptions);
        Run run = new Run(workspace, keyCount, schedule, report, new ArrayDeque<>())) {
      List<Row> rows = choose(rows(run));
      if (list) {
        rows.forEach(row -> out.println(row.name()));
      } else {
        runAll(rows, run, out);
      }
    } finally {
      out.flush();
    }
    if (chart != null) {
      Files.writeString(chart, report.svg());
    }
    return Exit.DONE.code();
  }

  /** Prints the finished rows even if a later one fails. */
  private void runAll(List<Row> rows, Run run, PrintWriter out)
      throws IOException, InterruptedException {
    String machine = Machine.describe(run.workspace().root());
    long began = System.nanoTime();
    try {
      for (Row row : rows) {
        run.report().tell("%s (at %d s)".formatted(row.name(), secondsSince(began)));
        row.body().run();
      }
    } finally {
      out.printf(
          "`asymkv bench %s`: %s keys; runs of %s s, repeated %d times; %d s in all.%n%s.%n%n%s",
          String.join(" ", command.commandLine().getParseResult().originalArgs()),
          Figure.format(run.keys()),
          run.schedule().length().toMillis() / 1e3,
          run.schedule().repeats(),
          secondsSince(began),
          machine,
          run.report().markdown());
      out.flush();
    }
  }

  private static long secondsSince(long nanos) {
    return Duration.ofNanos(System.nanoTime() - nanos).toSeconds();
  }

  protected final boolean isQuick() {
    return quick;
  }

  private Schedule schedule(Size size) {
    return schedule(size, Math.min(2 * (seconds == null ? size.seconds() : seconds), 60));
  }

  /** A schedule with these defaults, for which the user's options stand in if there are any. */
  protected final Schedule schedule(Size size, double warmUpSeconds) {
    double length = seconds == null ? size.seconds() : seconds;
    double first = warmUp == null ? warmUpSeconds : warmUp;
    int count = repeats == null ? size.repeats() : repeats;
    require(length >= 0.001 && length <= 86_400, "--seconds must be between 0.001 and 86400.");
    require(first >= 0 && first <= 86_400, "--warm-up must be between 0 and 86400.");
    require(count > 0, "--repeats must be at least 1.");
    return new Schedule(
        Duration.ofNanos((long) (first * 1e9)), Duration.ofNanos((long) (length * 1e9)), count);
  }

  private Path parent() throws IOException {
    if (parent != null) {
      return parent;
    }
    Path here = Path.of("").toAbsolutePath();
    require(
        !Machine.isInMemory(here),
        "This directory is in memory, where a flush costs nothing. Name one on a disk with --dir.");
    return here;
  }

  private List<Row> choose(List<Row> rows) {
    for (List<String> choices : List.of(chosen, skipped)) {
      for (String choice : choices) {
        require(
            rows.stream().anyMatch(row -> row.isChosenBy(choice)),
            "There is no row '%s'. Choose from %s."
                .formatted(choice, String.join(", ", rows.stream().map(Row::name).toList())));
      }
    }
    return rows.stream()
        .filter(row -> chosen.isEmpty() || chosen.stream().anyMatch(row::isChosenBy))
        .filter(row -> skipped.stream().noneMatch(row::isChosenBy))
        .toList();
  }

  /** Refuses wrong usage. */
  protected static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new CommandException(Exit.USAGE, otherwise);
    }
  }

  /** One measurement that a user can choose by its name. */
  public record Row(String name, Body body) {
    /** Measures, and adds the results to the report. */
    public interface Body {
      void run() throws IOException, InterruptedException;
    }

    /** A choice names a row, or all whose names begin with it and a dash. */
    boolean isChosenBy(String choice) {
      return name.equals(choice) || name.startsWith(choice + "-");
    }
  }
}
