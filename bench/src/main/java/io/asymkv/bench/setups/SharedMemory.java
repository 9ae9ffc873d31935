package io.asymkv.bench.setups;

import io.asymkv.bench.measure.Contender;
import io.asymkv.bench.process.Machine;
import io.asymkv.bench.subject.AsymKv;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Workload;
import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code asymkv bench shm}. Each fabric has a back-end of its own, so that they can take turns. */
@Command(
    name = "shm",
    description = "Runs shared memory against TCP, with tmpfs standing in for persistent memory.")
public final class SharedMemory extends Benchmark {
  @Option(
      names = "--tmpfs",
      paramLabel = "DIR",
      description = "Holds the pools. Default: /dev/shm.")
  private Path tmpfs = Path.of("/dev/shm");

  @Override
  protected List<Row> rows(Run run) {
    Pairs data = Pairs.inKeyOrder(run.keys());
    Fabrics fabrics =
        new Fabrics(run, new Lazy<>(() -> loaded(run, data)), new Lazy<>(() -> loaded(run, data)));
    Workload gets = Workload.gets(data, 1);
    Workload puts = Workload.puts(data, 1);
    return List.of(
        new Row("get", () -> fabrics.race("Get with no cache, 1 thread", 20, gets, 0)),
        new Row("put", () -> fabrics.race("Put, 1 thread", 5, puts, data.ampleCacheBytes())));
  }

  /** Starts and loads a back-end, and returns its URL. */
  private String loaded(Run run, Pairs data) throws IOException, InterruptedException {
    require(
        Files.isDirectory(tmpfs) && Machine.isInMemory(tmpfs),
        tmpfs + " is not a directory on tmpfs. Name one with --tmpfs.");
    String url = run.daemon("backend", "--dir", run.workspace().directoryUnder(tmpfs)).url();
    try (AsymKv loader = AsymKv.connect(url, data.ampleCacheBytes())) {
      run.load(loader, data);
    }
    return url;
  }

  private record Fabrics(Run run, Lazy<String> first, Lazy<String> second) {
    void race(String work, double target, Workload workload, long cacheBytes)
        throws IOException, InterruptedException {
      try (AsymKv shm = AsymKv.connect(first.get() + "?fabric=shm", cacheBytes);
          AsymKv tcp = AsymKv.connect(second.get(), cacheBytes)) {
        if (cacheBytes > 0) {
          shm.warm(Pairs.inKeyOrder(run.keys()));
          tcp.warm(Pairs.inKeyOrder(run.keys()));
        }
        Contender shared = shm.running(workload).named("Shared memory");
        run.race(work + ", on tmpfs", target, shared, tcp.running(workload).named("TCP"));
      }
    }
  }
}
