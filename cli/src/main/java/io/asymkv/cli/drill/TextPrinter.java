package io.asymkv.cli.drill;

import static io.asymkv.format.Sizes.formatBytes;

import io.asymkv.cli.child.ProcessUsage;
import io.asymkv.cli.console.Output;
import io.asymkv.cli.drill.clients.CallCounts;
import io.asymkv.cli.drill.cluster.ResourceUse;
import io.asymkv.cli.drill.cluster.Timeline;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Prints each timeline as it happens, and a table after several drills. */
final class TextPrinter implements Printer {
  private static final String RESOURCE_USE = "  %-10s %-6s %8s %11s %11s %11s %6s %11s";
  private static final String TOTAL = "%-17s %7s %22s %13s %5s %11s %6s";

  private final Output out;
  private final Map<Drill, List<Report>> reports = new EnumMap<>(Drill.class);

  TextPrinter(Output out) {
    this.out = out;
  }

  @Override
  public void begin(Drill drill, long seed) {
    print("%s, seed %d: %s", drill.label(), seed, drill.summary());
  }

  @Override
  public void event(Timeline.Event event) {
    print("%8.3f s  %s", event.at().toNanos() / 1e9, event.what());
  }

  @Override
  public void end(Report report) {
    reports.computeIfAbsent(report.drill(), _ -> new ArrayList<>()).add(report);
    if (!report.atEnd().isEmpty()) {
      print(RESOURCE_USE, "process", "at", "pid", "heap", "resident", "anonymous", "files", "pool");
      for (int i = 0; i < report.atEnd().size(); i++) {
        printResourceUse("start", report.atStart().get(i));
        printResourceUse("end", report.atEnd().get(i));
      }
    }
    report.problems().forEach(problem -> print("%s", problem.indent(2).stripTrailing()));
    CallCounts counts = report.counts();
    String verdict = report.passed() ? "passed" : "FAILED";
    String writes =
        "%d acknowledged, %d lost, %d duplicated, %d unknown"
            .formatted(counts.acknowledged(), counts.lost(), counts.duplicated(), counts.unknown());
    print(
        "%s  outage %d ms; writes: %s; %d reads; %d stale keys%n",
        verdict, report.outage().toMillis(), writes, counts.reads(), counts.stale());
  }

  private void printResourceUse(String when, ResourceUse use) {
    ProcessUsage usage = use.usage();
    String heap = formatBytes(usage.heapBytes());
    String resident = formatBytes(usage.residentBytes());
    String anon = formatBytes(usage.anonymousBytes());
    String pool = use.poolBytes() == 0 ? "-" : formatBytes(use.poolBytes());
    print(
        RESOURCE_USE, use.name(), when, use.pid(), heap, resident, anon, usage.descriptors(), pool);
  }

  @Override
  public void conclude() {
    if (reports.values().stream().mapToInt(List::size).sum() > 1) {
      String outage = "outage ms min/med/max";
      print(TOTAL, "drill", "passed", outage, "acknowledged", "lost", "duplicated", "stale");
      reports.forEach(this::printTotal);
    }
  }

  private void printTotal(Drill drill, List<Report> runs) {
    List<Long> outages = runs.stream().map(run -> run.outage().toMillis()).sorted().toList();
    CallCounts counts = runs.stream().map(Report::counts).reduce(CallCounts.NONE, CallCounts::plus);
    print(
        TOTAL,
        drill.label(),
        runs.stream().filter(Report::passed).count() + "/" + runs.size(),
        outages.getFirst() + "/" + outages.get(outages.size() / 2) + "/" + outages.getLast(),
        counts.acknowledged(),
        counts.lost(),
        counts.duplicated(),
        counts.stale());
  }

  @SuppressWarnings("AnnotateFormatMethod") // Error Prone's annotations are no dependency.
  private void print(String format, Object... values) {
    out.line(String.format(Locale.ROOT, format, values));
    out.flush();
  }
}
