package io.asymkv.bench.scale;

import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.Run;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
    name = "scale",
    description =
        "Loads, reads and rewrites many keys in 256 MiB heaps, and watches the pool's size.")
public final class Scale extends Benchmark {
  @Override
  protected Size size(boolean quick) {
    return quick ? new Size(500_000, 3, 3) : new Size(10_000_000, 20, 3);
  }

  @Override
  protected List<Row> rows(Run run) {
    Lazy<LargeStore> store = new Lazy<>(() -> LargeStore.load(run));
    return List.of(
        new Row("read", () -> store.get().readBack()),
        new Row("rewrite", () -> store.get().rewrite()),
        new Row("replace", () -> store.get().replace()),
        new Row("check", () -> store.get().check()));
  }
}
