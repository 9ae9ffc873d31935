package io.asymkv.bench.clients;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.measure.Series;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Client;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** The rows in which processes read flat out in one thread each, with or without a writer. */
record Readers(Run run, LoadedStores stores, LoadedStores second, Pairs data) {
  private static final int SLOW_PUTS_PER_SECOND = 100;
  private static final int READERS_BESIDE_PUTS = 3;

  /** A contender whose every turn also yields a sample for a second line of the details. */
  private record TwoLines(Contender contender, List<Sample> secondSamples) {
    TwoLines named(String name) {
      return new TwoLines(contender.named(name), secondSamples);
    }

    /** Leaves out the warm-up, which came first. */
    Series secondLine(int repeats) {
      int size = secondSamples.size();
      return new Series(contender.name(), secondSamples.subList(size - repeats, size));
    }
  }

  void besideSlowWriter(double target) throws IOException, InterruptedException {
    String work = "Get beside " + SLOW_PUTS_PER_SECOND + " puts a second, 1 thread";
    Workload.Plan slowPuts =
        (keys, threads) ->
            Workload.puts(keys, threads).withPattern(pace -> pace.arrivingAt(SLOW_PUTS_PER_SECOND));
    try (Deployment<AsymKv> asymKv = Deployment.warm(run, stores.asymKvServers(), data, 2);
        Deployment<Redis> redis = Deployment.warm(run, stores.redisServers(), data, 2)) {
      TwoLines ours = firstBesideOthers(asymKv, Workload::cachedGets, 1, slowPuts);
      TwoLines theirs = firstBesideOthers(redis, Workload::cachedGets, 1, slowPuts);
      run.race(work, target, ours.contender(), theirs.contender());
      reportSecondLines(work + ": the writer", ours, theirs);
    }
  }

  void withNoWriter(double target) throws IOException, InterruptedException {
    String work = "Get, 2 processes of 1 thread";
    try (Deployment<AsymKv> asymKv = Deployment.warm(run, stores.asymKvServers(), data, 2);
        Deployment<Redis> redis = Deployment.warm(run, stores.redisServers(), data, 2)) {
      TwoLines ours = allAndSlowest(asymKv);
      TwoLines theirs = allAndSlowest(redis);
      run.measure(work, ours.contender(), theirs.contender());
      List<Series> slower = reportSecondLines(work + ": the slower", ours, theirs);
      run.compare(work + ": the slower", target, slower.getFirst(), slower.getLast());
    }
  }

  /** The two writers are alike. Only their readers differ. */
  void holdingUpPuts(int threads, double target) throws IOException, InterruptedException {
    String work =
        "Durable put beside %d readers, %s"
            .formatted(READERS_BESIDE_PUTS, CallPattern.of(threads).callers());
    try (Deployment<AsymKv> leased = Deployment.cold(run, stores.asymKvServers(), data, 1);
        Deployment<AsymKv> unleased = Deployment.cold(run, second.asymKvServers(), data, 1)) {
      TwoLines with =
          putsBesideReaders(leased, threads, leased.servers().connector()).named("With leases");
      TwoLines without =
          putsBesideReaders(unleased, threads, second.withoutLeases()).named("leases=off");
      run.race(work, target, with.contender(), without.contender());
      reportSecondLines(work + ": the readers", with, without);
    }
  }

  private TwoLines putsBesideReaders(
      Deployment<AsymKv> writer, int threads, Client.Connector<AsymKv> reader)
      throws IOException, InterruptedException {
    writer.clients().addProcesses(run.workspace(), reader, READERS_BESIDE_PUTS);
    writer.clients().warm(data);
    return firstBesideOthers(writer, Workload::puts, threads, Workload::cachedGets);
  }

  /** Measures the first process. The others have one thread each, and share the second line. */
  private static TwoLines firstBesideOthers(
      Deployment<?> deployment, Workload.Plan first, int threads, Workload.Plan others) {
    List<Sample> ofOthers = new ArrayList<>();
    Contender.Turn turn =
        length -> {
          List<Sample> each =
              deployment
                  .clients()
                  .callAll(
                      deployment.job(first, threads, length), deployment.job(others, 1, length));
          ofOthers.add(Sample.together(each.subList(1, each.size())));
          return each.getFirst();
        };
    return new TwoLines(deployment.taking(turn), ofOthers);
  }

  private static TwoLines allAndSlowest(Deployment<?> deployment) {
    List<Sample> slowest = new ArrayList<>();
    Contender.Turn turn =
        length -> {
          List<Sample> each =
              deployment.clients().callAll(deployment.job(Workload::cachedGets, 1, length));
          slowest.add(Collections.min(each, Comparator.comparingDouble(Sample::rate)));
          return Sample.together(each);
        };
    return new TwoLines(deployment.taking(turn), slowest);
  }

  private List<Series> reportSecondLines(String work, TwoLines ours, TwoLines theirs) {
    int repeats = run.schedule().repeats();
    List<Series> both = List.of(ours.secondLine(repeats), theirs.secondLine(repeats));
    both.forEach(series -> run.report().add(work, series));
    return both;
  }
}
