package io.asymkv.bench.compare;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.MedianAndRange;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.ClientProcess;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.ToDoubleFunction;

/** The rows that hold ten times the keys against the run's own number, each with a 10% cache. */
final class LargerData {
  private static final int FACTOR = 10;
  private static final int THREADS = 16;
  private static final long HEAP_BEYOND_CACHE_MIB = 256;

  private record Side(LoadedStores stores, Pairs data) {
    String name() {
      return Figure.format(data.size()) + " keys";
    }
  }

  /** Milliseconds from the start of the process. */
  private record Restart(double listening, double serving) {}

  private final Run run;
  private final Side small;
  private final Side large;

  LargerData(Run run, LoadedStores stores, Pairs data) {
    this.run = run;
    Pairs more = Pairs.inKeyOrder(FACTOR * data.size());
    this.small = new Side(stores, data);
    this.large = new Side(LoadedStores.inRandomOrder(run, more), more);
  }

  void gets() throws IOException, InterruptedException {
    race("Get, ten times the keys, 16 threads", Workload::gets);
  }

  void puts() throws IOException, InterruptedException {
    race("Put, ten times the keys, 16 threads", Workload::puts);
  }

  private void race(String work, Workload.Plan plan) throws IOException, InterruptedException {
    try (ClientProcess<AsymKv> more = frontEnd(large);
        ClientProcess<AsymKv> fewer = frontEnd(small)) {
      run.race(work, 0.7, contender(large, more, plan), contender(small, fewer, plan));
    }
  }

  private ClientProcess<AsymKv> frontEnd(Side side) throws IOException, InterruptedException {
    long cache = side.data().smallCacheBytes();
    String heap = "-Xmx" + (HEAP_BEYOND_CACHE_MIB + (cache >> 20)) + "m";
    return new ClientProcess<>(
        run.workspace(), AsymKv.connector(side.stores().backend().url(), cache), heap);
  }

  private static Contender contender(Side side, ClientProcess<AsymKv> frontEnd, Workload.Plan plan)
      throws IOException, InterruptedException {
    Pairs data = side.data();
    return side.stores()
        .watched(
            new Contender(
                side.name(),
                length -> frontEnd.call(store -> store.measure(plan.on(data, THREADS), length))));
  }

  /** Serving also waits out the old leases, which takes both alike, so listening counts too. */
  void restart() throws IOException, InterruptedException {
    List<Restart> more = new ArrayList<>();
    List<Restart> fewer = new ArrayList<>();
    for (int i = 0; i < run.schedule().repeats(); i++) {
      more.add(crashAndRestart(large));
      fewer.add(crashAndRestart(small));
    }
    report("Restart after kill -9, until it listens", more, fewer, Restart::listening);
    report("Restart after kill -9, until it serves", more, fewer, Restart::serving);
  }

  private Restart crashAndRestart(Side side) throws IOException, InterruptedException {
    Daemon backend = side.stores().backend();
    try (AsymKv store = AsymKv.connect(backend.url(), side.data().smallCacheBytes())) {
      store.measure(Workload.puts(side.data(), THREADS), run.schedule().length());
      byte[] key = side.data().key(0);
      long salt = ThreadLocalRandom.current().nextLong();
      store.table().put(key, Pairs.value(key, salt));
      backend.kill();

      long began = System.nanoTime();
      backend.restart();
      long listening = System.nanoTime();
      store.table().put(side.data().key(1), side.data().value(1));
      if (Pairs.verify(key, store.table().get(key)) != salt) {
        throw Pairs.wrong(key, "lost its last write in the crash");
      }
      return new Restart((listening - began) / 1e6, (System.nanoTime() - began) / 1e6);
    }
  }

  private void report(
      String work, List<Restart> more, List<Restart> fewer, ToDoubleFunction<Restart> millis) {
    MedianAndRange ofMore = MedianAndRange.of(more.stream().mapToDouble(millis));
    MedianAndRange ofFewer = MedianAndRange.of(fewer.stream().mapToDouble(millis));
    Figure measured = Figure.of(large.name(), ofMore, " ms");
    run.atMost(1.5, work, measured, Figure.of(small.name(), ofFewer, " ms"));
  }
}
