package io.asymkv.bench.suite;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Schedule;
import io.asymkv.bench.measure.Series;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.process.Workspace;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.report.Ratio;
import io.asymkv.bench.report.Ratio.Target;
import io.asymkv.bench.report.Report;
import io.asymkv.bench.subject.Dataset;
import io.asymkv.bench.subject.StoreUnderTest;
import java.io.IOException;
import java.util.Deque;
import java.util.List;

/**
 * What the rows of one run share.
 *
 * @param owned what is closed at the end, the latest first
 */
public record Run(
    Workspace workspace, int keys, Schedule schedule, Report report, Deque<AutoCloseable> owned)
    implements AutoCloseable {
  /** Closes something at the end of the run, before all that it was given earlier. */
  public <T extends AutoCloseable> T own(T resource) {
    owned.push(resource);
    return resource;
  }

  /** The same run, for rows that keep another schedule. */
  public Run on(Schedule other) {
    return new Run(workspace, keys, other, report, owned);
  }

  /** Starts a daemon, which lasts to the end of the run. */
  public Daemon daemon(Object... arguments) throws InterruptedException {
    return own(new Daemon(workspace, List.of(), List.of(arguments)));
  }

  /** Owns a store, loads it, and fills its cache. */
  public <S extends StoreUnderTest> S warmed(S subject, Dataset data) throws InterruptedException {
    load(own(subject), data).warm(data);
    return subject;
  }

  /** Loads a store, and tells how long it took. */
  public <S extends StoreUnderTest> S load(S subject, Dataset data) throws InterruptedException {
    long began = System.nanoTime();
    subject.load(data);
    String keys = Figure.format(data.size());
    String seconds = Figure.format((System.nanoTime() - began) / 1e9);
    report.tell("  loaded %s keys into %s in %s s".formatted(keys, subject.name(), seconds));
    return subject;
  }

  /** Measures contenders in turn, and reports their details. */
  public List<Series> measure(String work, Contender... contenders)
      throws IOException, InterruptedException {
    List<Series> all = schedule.inTurn(List.of(contenders));
    all.forEach(series -> report.add(work, series));
    return all;
  }

  /** Measures contenders in turn, and holds the first against the fastest of the others. */
  public List<Series> race(String work, double target, Contender... contenders)
      throws IOException, InterruptedException {
    List<Series> all = measure(work, contenders);
    compare(work, target, all.getFirst(), Series.fastest(all.subList(1, all.size())));
    return all;
  }

  /** Reports a ratio of two rates, which should reach a target. */
  public void compare(String work, double target, Series ours, Series theirs) {
    report.add(new Ratio(work, Figure.rate(ours), Figure.rate(theirs), Target.atLeast(target)));
  }

  /** Reports a ratio of two figures, which should stay within a bound. */
  public void atMost(double bound, String work, Figure measured, Figure against) {
    report.add(new Ratio(work, measured, against, Target.atMost(bound)));
  }

  @Override
  public void close() {
    while (!owned.isEmpty()) {
      try {
        owned.pop().close();
      } catch (Exception e) {
        report.tell("Could not close in good order: " + e);
      }
    }
  }
}
