package io.asymkv.bench.compare;

import io.asymkv.bench.measure.CallPattern;
import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.measure.Driver;
import io.asymkv.bench.measure.MedianAndRange;
import io.asymkv.bench.measure.ProcessorTime;
import io.asymkv.bench.measure.Sample;
import io.asymkv.bench.measure.Schedule;
import io.asymkv.bench.measure.Series;
import io.asymkv.bench.process.Daemon;
import io.asymkv.bench.process.Machine;
import io.asymkv.bench.process.Workspace;
import io.asymkv.bench.report.Figure;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Checkpoints;
import io.asymkv.bench.subject.Client;
import io.asymkv.bench.subject.ClientProcess;
import io.asymkv.bench.subject.Dataset;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Redis;
import io.asymkv.bench.subject.Rocks;
import io.asymkv.bench.subject.Session;
import io.asymkv.bench.subject.StoreUnderTest;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.subject.WrongResultException;
import io.asymkv.bench.suite.Run;
import io.asymkv.cli.Main;
import java.io.IOException;
import java.io.Serializable;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import org.HdrHistogram.Histogram;

/**
 * The rows that insert keys into a new store, in random order. Each run has a new server and a new
 * client JVM, and lasts until all keys are in, so it has no warm-up and no set length.
 */
final class Fills {
  private static final int AT_ONCE = 1000;
  private static final int LARGE_VALUE_BYTES = 1024;
  private static final int MOST_DISK_BYTES = 800;
  private static final int IMPORT_FACTOR = 10;

  /** Keys in random order, with values of any length that can be verified. */
  private record Entries(int size, int valueBytes) implements Dataset, Serializable {
    @Override
    public byte[] key(int index) {
      return Pairs.inRandomOrder(size).key(index);
    }

    @Override
    public byte[] value(int index) {
      byte[] part = Pairs.value(key(index), 0);
      byte[] value = new byte[valueBytes];
      for (int at = 0; at < valueBytes; at += part.length) {
        System.arraycopy(part, 0, value, at, part.length);
      }
      return value;
    }
  }

  private final Run run;
  private final Workspace workspace;

  Fills(Run run) {
    this.run = run.on(new Schedule(Duration.ZERO, Duration.ZERO, run.schedule().repeats()));
    this.workspace = run.workspace();
  }

  void smallValues() throws IOException, InterruptedException {
    LongStream.Builder written = LongStream.builder();
    Entries data = new Entries(run.keys(), Pairs.VALUE_BYTES);
    run.race("Fill in random order, from a new JVM", 1, overTcp(data, written), redis(data));
    MedianAndRange each =
        MedianAndRange.of(written.build().mapToDouble(bytes -> (double) bytes / data.size()));
    run.atMost(
        1,
        "Bytes written to disk for each insert",
        Figure.of(AsymKv.NAME, each, ""),
        Figure.count("The limit", MOST_DISK_BYTES));
  }

  void largeValues() throws IOException, InterruptedException {
    Entries data = new Entries(run.keys() / 5, LARGE_VALUE_BYTES);
    run.race("Fill with values of 1 KiB, from a new JVM", 1, overTcp(data, _ -> {}), redis(data));
  }

  void embedded() throws IOException, InterruptedException {
    Entries data = new Entries(10 * run.keys(), Pairs.VALUE_BYTES);
    long cache = data.smallCacheBytes();
    run.race(
        "Fill with ten times the keys, embedded, with a 10% cache",
        1,
        inDirectory(AsymKv.NAME, data, path -> AsymKv.connector("file:" + path, cache)),
        inDirectory(Rocks.NAME, data, path -> () -> new Rocks(Path.of(path), cache)));
  }

  /** The bytes include the pages that the next checkpoint will write, but not the new logs. */
  private Contender overTcp(Entries data, LongConsumer writtenBytes) {
    return new Contender(
        AsymKv.NAME,
        length -> {
          Path pool = workspace.directory("pool");
          try (Daemon backend =
              new Daemon(workspace, List.of(), List.of("backend", "--dir", pool))) {
            long before = Machine.writtenBytes(backend.pid());
            Contender filling =
                filling(AsymKv.connector(backend.url(), data.ampleCacheBytes()), data);
            Sample sample =
                ProcessorTime.ofServers(List.of(backend.pid()), Checkpoints.counted(pool, filling))
                    .turn()
                    .take(length);
            writtenBytes.accept(Machine.writtenBytes(backend.pid()) - before);
            return sample;
          } finally {
            workspace.discard(pool);
          }
        });
  }

  private Contender redis(Entries data) {
    return new Contender(
        Redis.NAME,
        length -> {
          try (Redis redis = Redis.start(workspace)) {
            return redis.watched(filling(redis.connector(), data)).turn().take(length);
          }
        });
  }

  private Contender inDirectory(
      String name,
      Entries data,
      Function<String, Client.Connector<? extends StoreUnderTest>> opener) {
    return new Contender(
        name,
        length -> {
          Path directory = workspace.directory("embedded");
          try {
            return filling(opener.apply(directory.toString()), data).turn().take(length);
          } finally {
            workspace.discard(directory);
          }
        });
  }

  private <S extends StoreUnderTest> Contender filling(
      Client.Connector<S> connector, Entries data) {
    return new Contender(
        "",
        length -> {
          try (ClientProcess<S> client = new ClientProcess<>(workspace, connector)) {
            return client.call(store -> fill(store, data));
          }
        });
  }

  /** One call of a workload makes all the inserts, so its latency is that of the whole fill. */
  private static Sample fill(StoreUnderTest store, Entries data) throws InterruptedException {
    Workload inserts =
        new Workload(
            CallPattern.of(1).pipelined(data.size()),
            caller -> () -> insertAll(caller.session(), data));
    Sample sample = store.measure(inserts, Duration.ZERO);
    try (Session session = store.session()) {
      for (int i = 0; i < data.size(); i += AT_ONCE - 1) {
        if (!Arrays.equals(session.get(data.key(i)), data.value(i))) {
          throw Pairs.wrong(data.key(i), "was lost in filling " + store.name());
        }
      }
    }
    return sample;
  }

  private static void insertAll(Session session, Entries data) {
    for (int from = 0; from < data.size(); from += AT_ONCE) {
      List<Session.Pair> puts = new ArrayList<>(AT_ONCE);
      for (int i = from; i < Math.min(data.size(), from + AT_ONCE); i++) {
        puts.add(new Session.Pair(data.key(i), data.value(i)));
      }
      session.pipeline(puts);
    }
  }

  /** The time is the whole command's, in a heap of 256 MiB. */
  void importing() throws IOException, InterruptedException {
    int many = 3 * run.keys();
    String work = "Import with random keys, embedded";
    List<Series> all = run.measure(work, importOf(many), importOf(many / IMPORT_FACTOR));
    run.atMost(11, work, seconds(all.getFirst()), seconds(all.getLast()));
  }

  private Contender importOf(int rows) throws IOException {
    Path file = workspace.directory("rows").resolve("rows.csv");
    Pairs data = Pairs.inRandomOrder(rows);
    HexFormat hex = HexFormat.of();
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write("key,value\n");
      for (int i = 0; i < rows; i++) {
        String value = hex.formatHex(data.value(i), 0, Pairs.VALUE_BYTES / 2);
        out.write(hex.formatHex(data.key(i)) + "," + value + "\n");
      }
    }
    return new Contender(Figure.format(rows) + " rows", _ -> runImport(file, rows));
  }

  private Sample runImport(Path file, int rows) throws IOException, InterruptedException {
    Path pool = workspace.directory("embedded");
    List<Object> arguments = List.of("import", file, "--store", "file:" + pool);
    long began = System.nanoTime();
    List<String> output =
        workspace.java("asymkv import", List.of("-Xmx256m"), Main.class, arguments).awaitEnd();
    long nanos = System.nanoTime() - began;
    workspace.discard(pool);
    if (output.stream().noneMatch(line -> line.startsWith("Imported " + rows + " rows"))) {
      throw new WrongResultException("The import of " + rows + " rows said: " + output);
    }
    Histogram whole = Driver.histogram();
    whole.recordValue(nanos);
    return new Sample(rows, nanos, whole);
  }

  private static Figure seconds(Series series) {
    DoubleStream seconds = series.samples().stream().mapToDouble(sample -> sample.nanos() / 1e9);
    return Figure.of(series.name(), MedianAndRange.of(seconds), " s");
  }
}
