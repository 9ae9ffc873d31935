package io.asymkv.bench.report;

import io.asymkv.bench.measure.ProcessorTime;
import io.asymkv.bench.measure.Series;
import io.asymkv.bench.measure.WorkCounts;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Gathers a run's results. Each is also told as it comes, so that a run can be cut short. */
public final class Report {
  private static final List<String> DETAILS =
      List.of(
          "Work",
          "Contender",
          "Per second",
          "p50 µs",
          "p99 µs",
          "p99.9 µs",
          "Round trips each",
          "Folds",
          "Checkpoints",
          "Backlog",
          "Client CPU µs",
          "Server CPU µs");

  private final PrintWriter progress;
  private final List<Ratio> ratios = new ArrayList<>();
  private final Grid verdicts = new Grid(Ratio.HEADING);
  private final Grid details = new Grid(DETAILS);
  private final List<Grid> grids = new ArrayList<>(List.of(verdicts, details));

  public Report(PrintWriter progress) {
    this.progress = progress;
  }

  /** Tells whoever is watching what is going on. It is no part of the result. */
  public void tell(String message) {
    progress.println(message);
    progress.flush();
  }

  public void add(Ratio ratio) {
    ratios.add(ratio);
    verdicts.add(ratio.cells());
  }

  public void add(String work, Series series) {
    WorkCounts counts = series.counts();
    List<String> cells = new ArrayList<>(List.of(work, series.name()));
    cells.add(Figure.format(series.rate(), ""));
    for (double percentile : new double[] {50, 99, 99.9}) {
      cells.add(Figure.format(series.micros(percentile), ""));
    }
    cells.addAll(
        counts.equals(WorkCounts.NONE)
            ? List.of("", "", "", "")
            : List.of(
                Figure.format(series.perOperation(WorkCounts::roundTrips)),
                Long.toString(counts.folds()),
                Long.toString(counts.checkpoints()),
                Long.toString(counts.backlog())));
    ProcessorTime time = series.processorTime();
    cells.add(microsEach(time.clientNanos(), series.operations()));
    cells.add(microsEach(time.serverNanos(), series.operations()));
    details.add(cells);
  }

  private static String microsEach(Map<Long, Long> nanosByPid, long operations) {
    long nanos = nanosByPid.values().stream().mapToLong(Long::longValue).sum();
    return nanosByPid.isEmpty() ? "" : Figure.format(nanos / 1e3 / operations);
  }

  /** Adds a table of the benchmark's own, which stands before the details. */
  public Grid grid(List<String> heading) {
    Grid grid = new Grid(heading);
    grids.add(grids.size() - 1, grid);
    return grid;
  }

  public String markdown() {
    return grids.stream()
        .filter(grid -> !grid.isEmpty())
        .map(Grid::markdown)
        .collect(Collectors.joining("\n"));
  }

  /** Draws the ratios of which more is better. */
  public String svg() {
    return Chart.draw(ratios.stream().filter(ratio -> ratio.target().isFloor()).toList());
  }

  /** A Markdown table whose columns also line up as plain text. */
  public final class Grid {
    private final List<List<String>> rows = new ArrayList<>();

    private Grid(List<String> heading) {
      rows.add(heading);
    }

    public void add(List<String> cells) {
      rows.add(cells);
      tell("  " + String.join(" | ", cells));
    }

    boolean isEmpty() {
      return rows.size() == 1;
    }

    String markdown() {
      List<Integer> widths =
          IntStream.range(0, rows.getFirst().size())
              .mapToObj(
                  i -> rows.stream().mapToInt(row -> row.get(i).length()).reduce(3, Math::max))
              .toList();
      List<List<String>> lines = new ArrayList<>(rows);
      lines.add(1, widths.stream().map("-"::repeat).toList());
      StringBuilder text = new StringBuilder();
      for (List<String> cells : lines) {
        StringJoiner line = new StringJoiner(" | ", "| ", " |\n");
        for (int i = 0; i < cells.size(); i++) {
          line.add(cells.get(i) + " ".repeat(widths.get(i) - cells.get(i).length()));
        }
        text.append(line);
      }
      return text.toString();
    }
  }
}
