package io.asymkv.bench.shared;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.measure.WorkCounts;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code asymkv bench shared}. A lone front-end has a back-end of its own, so both take turns. */
@Command(name = "shared", description = "Runs four front-ends on one table, and one alone.")
public final class Shared extends Benchmark {
  private static final int FRONT_ENDS = 4;
  private static final int THREADS = 16;

  @Option(
      names = "--one-process",
      description = "Keeps all front-ends in this process. Default: a process for each.")
  private boolean oneProcess;

  @Override
  protected List<Row> rows(Run run) {
    Pairs data = Pairs.inKeyOrder(run.keys());
    Lazy<SharedBackend> lone =
        new Lazy<>(() -> run.own(new SharedBackend(run, data, oneProcess)).resize(1));
    Lazy<SharedBackend> shared =
        new Lazy<>(() -> run.own(new SharedBackend(run, data, oneProcess)));
    return List.of(
        new Row("four", () -> fourAgainstOne(run, shared.get().resize(FRONT_ENDS), lone.get())),
        new Row(
            "trips-put",
            () -> trips(run, shared.get().resize(FRONT_ENDS), "blind put", Workload::puts)),
        new Row("trips-get", () -> tripsWithoutLeases(run, shared.get())),
        new Row("left-put", () -> leftAlone(run, shared.get(), lone.get(), true)),
        new Row("left-get", () -> leftAlone(run, shared.get(), lone.get(), false)));
  }

  private static void fourAgainstOne(Run run, SharedBackend four, SharedBackend one)
      throws IOException, InterruptedException {
    Contender several = four.running("Four front-ends", Workload::puts, THREADS / FRONT_ENDS);
    Contender single = one.running("One front-end", Workload::puts, THREADS);
    run.race("Durable put, 16 threads in all", 0.6, several, single);
  }

  /** A read lease would spare the round trip that this row is about. */
  private static void tripsWithoutLeases(Run run, SharedBackend shared)
      throws IOException, InterruptedException {
    shared.replaceWithoutLeases(FRONT_ENDS);
    trips(run, shared, "warm get", Workload::gets);
    shared.disconnectAll();
  }

  /** With one thread in each front-end, no two calls share a round trip. The worst one counts. */
  private static void trips(Run run, SharedBackend shared, String call, Workload.Plan plan)
      throws InterruptedException {
    shared.runEach(plan, 1, run.schedule().warmUp());
    double worst = 0;
    for (Sample sample : shared.runEach(plan, 1, run.schedule().length())) {
      WorkCounts counts = sample.counts();
      worst =
          Math.max(
              worst, (double) (counts.readTrips() + counts.writeTrips()) / sample.operations());
    }
    String work = "Round trips per " + call + " beside other front-ends";
    run.atMost(1.01, work, Figure.count("Round trips", worst), Figure.count("Calls", 1));
  }

  private static void leftAlone(Run run, SharedBackend shared, SharedBackend lone, boolean puts)
      throws IOException, InterruptedException {
    if (!shared.hasShared()) {
      shared.resize(FRONT_ENDS).runEach(Workload::puts, 1, run.schedule().length());
    }
    shared.resize(1).warm();
    lone.warm();
    Workload.Plan plan = puts ? Workload::puts : Workload::cachedGets;
    int threads = puts ? THREADS : 1;
    String work = puts ? "Durable put, 16 threads" : "Cached get, 1 thread";
    Contender left = shared.running("After others have left", plan, threads);
    run.race(work, 0.9, left, lone.running("Always alone", plan, threads));
  }
}
