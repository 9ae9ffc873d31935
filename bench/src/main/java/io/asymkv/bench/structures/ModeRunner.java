package io.asymkv.bench.structures;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Schedule;
import io.asymkv.bench.measure.Series;
import io.asymkv.bench.measure.WorkCounts;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.report.Report.Grid;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.Benchmark.Row;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.Run;
import io.asymkv.frontend.sdk.Client;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Takes applications through the {@link Mode}s, on one back-end and one local pool. */
final class ModeRunner {
  private static final long LOADING_CACHE_BYTES = 256 << 20;
  private static final Duration FILLING = Duration.ofMillis(100);

  /** Round trips per operation. */
  private record Trips(Figure get, Figure write) {}

  private final Run run;
  private final int callers;
  private final Lazy<String> remote;
  private final Lazy<String> local;
  private final Grid table;
  private boolean compiled;

  ModeRunner(Run run, int callers) {
    this.run = run;
    this.callers = callers;
    this.remote =
        new Lazy<>(() -> run.daemon("backend", "--dir", run.workspace().directory("pool")).url());
    this.local = new Lazy<>(() -> "file:" + run.workspace().directory("local"));
    Stream<String> modes = Stream.of(Mode.values()).map(Mode::title);
    List<String> heading =
        Stream.concat(Stream.of("Per second (round trips each)"), modes).toList();
    this.table = run.report().grid(heading);
  }

  /** A row whose full path should be {@code gain} times as fast as its naive one. */
  Row row(String name, double gain, Supplier<Application> fresh) {
    return new Row(name, () -> runModes(name, gain, fresh));
  }

  private void runModes(String name, double gain, Supplier<Application> fresh)
      throws IOException, InterruptedException {
    List<Series> steps =
        measure(fresh.get(), remote.get(), List.of(Mode.NAIVE, Mode.LOG, Mode.CACHE, Mode.BATCH));
    run.compare(name, gain, steps.getLast(), steps.getFirst());
    steps.addAll(measure(fresh.get(), local.get(), List.of(Mode.LOCAL)));
    List<String> cells = new ArrayList<>(List.of(name));
    for (Series step : steps) {
      run.report().add(name, step);
      String rate = Figure.format(step.rate().median());
      String trips = Figure.format(step.perOperation(WorkCounts::roundTrips));
      cells.add("%s (%s)".formatted(rate, trips));
    }
    table.add(cells);
  }

  private List<Series> measure(Application application, String url, List<Mode> modes)
      throws IOException, InterruptedException {
    long rawBytes = load(application, url);
    if (!compiled) {
      // The first row would otherwise pay for compiling all that the rows share.
      compiled = true;
      for (Mode mode : modes) {
        try (Client client = mode.connect(url, rawBytes)) {
          mode.running(application, client, callers)
              .turn()
              .take(run.schedule().warmUp().multipliedBy(2));
        }
      }
    }
    List<Series> steps = new ArrayList<>();
    for (Mode mode : modes) {
      try (Client client = mode.connect(url, rawBytes)) {
        steps.addAll(run.schedule().inTurn(List.of(mode.running(application, client, callers))));
      }
    }
    try (AsymKv store = AsymKv.connect(url, LOADING_CACHE_BYTES)) {
      application.verify(store.store());
    }
    return steps;
  }

  /** Loads a store, and leaves nothing unfolded. */
  private static long load(Application application, String url) {
    try (Client client = Client.connect(AsymKv.withCache(url, LOADING_CACHE_BYTES))) {
      long rawBytes = application.load(new AsymKv(client));
      client.awaitFolded();
      return rawBytes;
    }
  }

  /** Each write is folded by itself, so that batching hides nothing of the index's depth. */
  void tripsAtTenTimesTheKeys(String kind) throws IOException, InterruptedException {
    Trips fewer = trips(kind, run.keys());
    Trips more = trips(kind, 10 * run.keys());
    run.atMost(2, kind + ", round trips per get", more.get(), fewer.get());
    run.atMost(2, kind + ", round trips per write", more.write(), fewer.write());
  }

  private Trips trips(String kind, int keys) throws IOException, InterruptedException {
    IndexWrites index = new IndexWrites("trips-" + kind + "-" + keys, kind, keys, callers);
    long rawBytes = load(index, remote.get());
    try (Client client = Mode.CACHE.connect(remote.get(), rawBytes)) {
      Workload gets =
          new Workload(CallPattern.of(callers), caller -> index.reader(client, caller.random()));
      Contender reading = new AsymKv(client).running(gets);
      fillCache(client, reading, rawBytes / 10);
      Schedule once = new Schedule(run.schedule().warmUp(), run.schedule().length(), 1);
      List<Series> both = once.inTurn(List.of(reading, Mode.CACHE.running(index, client, callers)));
      String size = Figure.format(keys) + " keys";
      return new Trips(
          Figure.count(size, both.getFirst().perOperation(WorkCounts::roundTrips)),
          Figure.count(size, both.getLast().perOperation(WorkCounts::roundTrips)));
    }
  }

  /** A larger cache takes longer to fill, and the share is only the same once it is full. */
  private static void fillCache(Client client, Contender reading, long budgetBytes)
      throws IOException, InterruptedException {
    long before = -1;
    for (long now = 0;
        now > before && now < 0.9 * budgetBytes;
        now = client.statistics().cacheBytes()) {
      before = now;
      reading.turn().take(FILLING);
    }
  }
}
