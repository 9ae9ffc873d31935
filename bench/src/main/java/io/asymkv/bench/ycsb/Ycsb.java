package io.asymkv.bench.ycsb;

import io.asymkv.bench.report.Figure;
import io.asymkv.bench.report.Report.Grid;
import io.asymkv.bench.subject.WrongResultException;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.Run;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import site.ycsb.Client;

/** {@code asymkv bench ycsb}: each row is one run of YCSB's own client, in a process of its own. */
@Command(
    name = "ycsb",
    description =
        "Loads a store with YCSB's client, and runs workloads A to F with every read verified.")
public final class Ycsb extends Benchmark {
  private static final List<String> OPERATIONS = List.of("READ", "SCAN", "UPDATE", "INSERT");
  private static final List<String> HEADING =
      List.of(
          "Workload",
          "Per second",
          "Operations",
          "Timed",
          "p50 µs",
          "p99 µs",
          "p99.9 µs",
          "Verified",
          "Failed");

  @Option(
      names = "--store",
      paramLabel = "URL",
      description =
          "The store, which keeps the table 'usertable'. Default: a back-end for this run.")
  private @Nullable String store;

  @Option(names = "--threads", paramLabel = "N", description = "The callers. Default: 16.")
  private int threads = 16;

  @Option(
      names = "--load-threads",
      paramLabel = "N",
      description = "The callers that load. Default: 128.")
  private int loadThreads = 128;

  @Option(
      names = "-p",
      paramLabel = "NAME=VALUE",
      description = "Sets one of YCSB's properties, such as fieldcount=10. May be repeated.")
  private Map<String, String> overrides = Map.of();

  @Override
  protected Size size(boolean quick) {
    return quick ? new Size(50_000, 2, 1) : new Size(1_000_000, 10, 1);
  }

  /** Those that insert come last, as YCSB advises. */
  @Override
  protected List<Row> rows(Run run) {
    require(threads > 0 && loadThreads > 0, "There must be at least one thread.");
    Phases phases = new Phases(run);
    List<Row> rows = new ArrayList<>(List.of(new Row("load", phases::load)));
    for (Mix mix : List.of(Mix.A, Mix.B, Mix.C, Mix.F, Mix.D, Mix.E)) {
      rows.add(new Row(mix.name().toLowerCase(Locale.ROOT), () -> phases.transact(mix)));
    }
    return rows;
  }

  private final class Phases {
    private final Run run;
    private final Grid results;
    private final Lazy<String> url;
    private boolean loaded = store != null;
    private long records;

    Phases(Run run) {
      this.run = run;
      this.results = run.report().grid(HEADING);
      this.records = run.keys();
      this.url =
          new Lazy<>(
              () ->
                  store != null
                      ? store
                      : run.daemon("backend", "--dir", run.workspace().directory("pool")).url());
    }

    void load() throws IOException, InterruptedException {
      YcsbFigures figures = client("Load", "-load", loadThreads, Mix.A.properties(records));
      if (figures.succeeded("INSERT") != records) {
        throw new WrongResultException(
            "YCSB stored %d of %d records.".formatted(figures.succeeded("INSERT"), records));
      }
      loaded = true;
    }

    void transact(Mix mix) throws IOException, InterruptedException {
      if (!loaded) {
        load();
      }
      long seconds = Math.ceilDiv(run.schedule().length().toMillis(), 1000);
      for (int i = 0; i < run.schedule().repeats(); i++) {
        Properties properties = mix.properties(records);
        properties.setProperty("maxexecutiontime", Long.toString(seconds));
        // The client wants a count too, and widens the Zipf distribution by the inserts in it.
        long most = mix == Mix.E ? Math.min(10 * records, Integer.MAX_VALUE) : Integer.MAX_VALUE;
        properties.setProperty("operationcount", Long.toString(most));
        records += client(mix.name(), "-t", threads, properties).succeeded("INSERT");
      }
    }

    private YcsbFigures client(String name, String phase, int callers, Properties properties)
        throws IOException, InterruptedException {
      properties.setProperty(AsymKvBinding.STORE_PROPERTY, url.get());
      properties.setProperty("hdrhistogram.percentiles", "50,99,99.9");
      properties.putAll(overrides);
      List<Object> arguments =
          new ArrayList<>(
              List.of(phase, "-db", AsymKvBinding.class.getName(), "-threads", callers));
      properties.forEach((key, value) -> arguments.addAll(List.of("-p", key + "=" + value)));
      List<String> output =
          run.workspace().java("YCSB", List.of(), Client.class, arguments).awaitEnd();
      YcsbFigures figures = new YcsbFigures(output);
      List<String> errors =
          output.stream().filter(line -> line.contains("Exception")).distinct().limit(3).toList();
      long operations = OPERATIONS.stream().mapToLong(figures::succeeded).sum();
      if (operations == 0 && figures.failures().isEmpty()) {
        throw new CommandException(Exit.FAILED, "YCSB did nothing.\n" + String.join("\n", errors));
      }
      List<String> failures = Stream.concat(figures.failures().stream(), errors.stream()).toList();
      report(name, figures, operations);
      if (!failures.isEmpty()) {
        throw new WrongResultException("YCSB met failures.\n" + String.join("\n", failures));
      }
      return figures;
    }

    private void report(String name, YcsbFigures figures, long operations) {
      String usual =
          OPERATIONS.stream().filter(one -> figures.succeeded(one) > 0).findFirst().orElse("READ");
      results.add(
          List.of(
              name,
              Figure.format(figures.get("OVERALL", "Throughput(ops/sec)")),
              Long.toString(operations),
              usual.toLowerCase(Locale.ROOT),
              Figure.format(figures.get(usual, "50thPercentileLatency(us)")),
              Figure.format(figures.get(usual, "99thPercentileLatency(us)")),
              Figure.format(figures.get(usual, "99.9PercentileLatency(us)")),
              Long.toString(figures.succeeded("VERIFY")),
              figures.failures().isEmpty() ? "none" : String.join(", ", figures.failures())));
    }
  }
}
