package io.asymkv.bench.micro;

import io.asymkv.bench.measure.Schedule;
import io.asymkv.bench.report.Report.Grid;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.Main;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code asymkv bench micro}: each row is one of {@link HotPaths} under JMH. */
@Command(name = "micro", description = "Times a cached get and a fold with JMH.")
public final class Micro extends Benchmark {
  private static final String PREFIX = HotPaths.class.getSimpleName() + ".";

  @Option(
      names = "--jmh",
      paramLabel = "OPTION",
      description = "An option for JMH, such as -prof=gc. May be repeated.")
  private List<String> extra = List.of();

  @Override
  protected List<Row> rows(Run run) {
    Grid results = run.report().grid(List.of("Benchmark", "Score", "Error", "Unit"));
    return List.of(
        new Row("get-cached", () -> measure(run, "cachedGet", results)),
        new Row("get-hot", () -> measure(run, "hotGet", results)),
        new Row("fold", () -> measure(run, "fold", results)));
  }

  private void measure(Run run, String method, Grid results)
      throws IOException, InterruptedException {
    Schedule schedule = run.schedule();
    List<Object> arguments = new ArrayList<>(List.of(PREFIX + method, "-f", 1, "-foe", true));
    arguments.addAll(List.of("-wi", 1, "-w", schedule.warmUp().toMillis() + "ms"));
    arguments.addAll(List.of("-i", schedule.repeats(), "-r", schedule.length().toMillis() + "ms"));
    arguments.addAll(
        List.of(
            "-p", "keys=" + run.keys(), "-p", "directory=" + run.workspace().directory("pool")));
    arguments.addAll(extra);
    List<String> options = List.of("-Djava.io.tmpdir=" + run.workspace().directory("jmh"));
    for (String line : run.workspace().java("JMH", options, Main.class, arguments).awaitEnd()) {
      if (line.startsWith(PREFIX) && line.contains(" avgt ")) {
        results.add(cells(line));
      }
    }
  }

  /** Reads a line that ends in {@code SCORE UNIT} or in {@code SCORE ± ERROR UNIT}. */
  private static List<String> cells(String line) {
    List<String> words = List.of(line.strip().split(" +"));
    int last = words.size() - 1;
    boolean hasError = words.get(last - 2).matches("[±?]");
    String name = words.getFirst().substring(PREFIX.length());
    String error = hasError ? "±" + words.get(last - 1) : "";
    return List.of(name, words.get(hasError ? last - 3 : last - 1), error, words.getLast());
  }
}
