package io.asymkv.bench.scale;

import io.asymkv.CheckReport;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.report.Report.Grid;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Client;
import io.asymkv.bench.subject.ClientProcess;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.subject.WrongResultException;
import io.asymkv.bench.suite.Run;
import io.asymkv.format.Sizes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A back-end and a front-end in small heaps, with a steady number of keys in random order. */
final class LargeStore {
  private static final String HEAP = "-Xmx256m";
  private static final long CACHE_BYTES = 64 << 20;
  private static final int LOAD_STEPS = 10;
  private static final int MOST_KEYS_PER_STEP = 50_000;
  private static final Duration GETS = Duration.ofSeconds(3);

  /** Does some writes, and says how many. */
  private interface Step {
    long run() throws IOException, InterruptedException;
  }

  private final Run run;
  private final Pairs data;
  private final int stepKeys;
  private final Path pool;
  private final Client<AsymKv> frontEnd;
  private final Grid phases;

  /** The live keys are those from this index on. */
  private int oldest;

  private LargeStore(Run run) throws IOException, InterruptedException {
    this.run = run;
    this.data = Pairs.inRandomOrder(run.keys());
    this.stepKeys = Math.min(MOST_KEYS_PER_STEP, data.size() / 10);
    this.pool = run.workspace().directory("pool");
    List<String> options = List.of(HEAP, "-XX:+ExitOnOutOfMemoryError");
    Daemon backend =
        run.own(new Daemon(run.workspace(), options, List.of("backend", "--dir", pool)));
    this.frontEnd =
        run.own(
            new ClientProcess<>(
                run.workspace(), AsymKv.connector(backend.url(), CACHE_BYTES), HEAP));
    List<String> heading =
        List.of("Phase", "Operations", "Seconds", "Per second", "Pool", "Pool / raw data");
    this.phases = run.report().grid(heading);
  }

  static LargeStore load(Run run) throws IOException, InterruptedException {
    LargeStore store = new LargeStore(run);
    store.phase(
        "Load in random order",
        () -> {
          for (long step = 0; step < LOAD_STEPS; step++) {
            int from = (int) (run.keys() * step / LOAD_STEPS);
            int to = (int) (run.keys() * (step + 1) / LOAD_STEPS);
            store.put(from, to - from);
            run.report().tell("  loaded " + Figure.format(to) + " keys");
          }
          return run.keys();
        });
    store.compareWithRawData("The pool after loading");
    return store;
  }

  /** Scans all keys, and then gets random ones for a moment. */
  void readBack() throws IOException, InterruptedException {
    phase("Scan and verify", this::checkKeys);
    Pairs keys = data;
    Duration length = GETS.compareTo(run.schedule().length()) < 0 ? GETS : run.schedule().length();
    phase(
        "Get and verify, 16 threads",
        () -> frontEnd.call(store -> store.measure(Workload.gets(keys, 16), length)).operations());
  }

  /** Overwrites some keys, and deletes others and puts them back. */
  void rewrite() throws IOException, InterruptedException {
    long before = poolBytes();
    repeat(
        "Overwrite, delete and put back",
        () -> {
          int from = anyStep();
          return put(anyStep(), stepKeys) + delete(from, stepKeys) + put(from, stepKeys);
        });
    Figure after = Figure.bytes("After", poolBytes());
    run.atMost(1, "The pool after overwriting and deleting", after, Figure.bytes("Before", before));
  }

  /** Deletes the oldest keys and puts new ones, which reshapes the tree. */
  void replace() throws IOException, InterruptedException {
    repeat(
        "Replace old keys by new",
        () -> {
          long writes = delete(oldest, stepKeys) + put(oldest + data.size(), stepKeys);
          oldest += stepKeys;
          return writes;
        });
    compareWithRawData("The pool after replacing keys");
  }

  void check() throws IOException, InterruptedException {
    phase("Scan and verify again", this::checkKeys);
    phase("Check", () -> frontEnd.call(LargeStore::soundEntries));
  }

  private static long soundEntries(AsymKv store) {
    CheckReport report = store.store().check();
    if (!report.isSound()) {
      throw new WrongResultException("The check failed: " + report.problems().getFirst());
    }
    return report.entries();
  }

  private int anyStep() {
    return oldest + ThreadLocalRandom.current().nextInt(data.size() - stepKeys + 1);
  }

  private long put(int from, int count) throws IOException, InterruptedException {
    Pairs keys = data;
    long salt = ThreadLocalRandom.current().nextLong();
    return frontEnd.call(
        store ->
            store.write(
                count,
                (batch, i) -> {
                  byte[] key = keys.key(from + i);
                  batch.put(store.table(), key, Pairs.value(key, salt));
                }));
  }

  private long delete(int from, int count) throws IOException, InterruptedException {
    Pairs keys = data;
    return frontEnd.call(
        store -> store.write(count, (batch, i) -> batch.delete(store.table(), keys.key(from + i))));
  }

  private long checkKeys() throws IOException, InterruptedException {
    Pairs keys = data;
    int from = oldest;
    return frontEnd.call(
        store -> keys.verifyKeys(store.table(), IntStream.range(from, from + keys.size())));
  }

  private void repeat(String name, Step step) throws IOException, InterruptedException {
    for (int i = 0; i < run.schedule().repeats(); i++) {
      long end = System.nanoTime() + run.schedule().length().toNanos();
      phase(
          name,
          () -> {
            long writes = 0;
            do {
              writes += step.run();
            } while (System.nanoTime() - end < 0);
            return writes;
          });
    }
  }

  private void phase(String name, Step work) throws IOException, InterruptedException {
    long began = System.nanoTime();
    long operations = work.run();
    double seconds = (System.nanoTime() - began) / 1e9;
    phases.add(
        List.of(
            name,
            Figure.format((double) operations),
            Figure.format(seconds),
            Figure.format(operations / seconds),
            Sizes.formatBytes(poolBytes()),
            Figure.format((double) poolBytes() / data.rawBytes())));
  }

  private void compareWithRawData(String work) throws IOException {
    Figure files = Figure.bytes("Files but the logs", poolBytes());
    run.atMost(2, work, files, Figure.bytes("Raw data", data.rawBytes()));
  }

  private long poolBytes() throws IOException {
    try (Stream<Path> files = Files.list(pool)) {
      return files
          .filter(file -> !file.toString().endsWith(".log"))
          .mapToLong(file -> file.toFile().length())
          .sum();
    }
  }
}
