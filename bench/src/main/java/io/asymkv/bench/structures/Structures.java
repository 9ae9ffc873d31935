package io.asymkv.bench.structures;

import io.asymkv.bench.suite.Benchmark;
import io.asymkv.bench.suite.Run;
import io.asymkv.frontend.table.Kinds;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "structures",
    description = "Shows what the log, the cache and batching are worth to each structure.")
public final class Structures extends Benchmark {
  private static final int MOST_CALLERS = 100;
  private static final double GAIN = 5;

  /** A hash table has no descent for a cache or a batch to save. */
  private static final double HASH_GAIN = 1.4;

  @Option(names = "--threads", paramLabel = "N", description = "The callers. Default: 16.")
  private int callers = 16;

  @Override
  protected Size size(boolean quick) {
    return quick ? new Size(20_000, 0.25, 1) : new Size(100_000, 0.7, 2);
  }

  /** The applications get as many customers and subscribers as make about as many entries. */
  @Override
  protected List<Row> rows(Run run) {
    require(callers > 0 && callers <= MOST_CALLERS, "--threads must be between 1 and 100.");
    int keys = run.keys();
    ModeRunner modes = new ModeRunner(run, callers);
    List<Row> rows = new ArrayList<>();
    for (String kind : Kinds.all()) {
      double gain = Kinds.named(kind).isOrdered() ? GAIN : HASH_GAIN;
      rows.add(modes.row(kind, gain, () -> new IndexWrites(kind, kind, keys, callers)));
    }
    for (String kind : List.of(Kinds.QUEUE, Kinds.STACK)) {
      rows.add(modes.row(kind, GAIN, () -> new PushesAndPops(kind, keys)));
    }
    rows.add(modes.row("smallbank", HASH_GAIN, () -> new SmallBank(keys / 3)));
    rows.add(modes.row("tatp", GAIN, () -> new Tatp(keys / 10)));
    for (String kind : Kinds.all()) {
      if (Kinds.named(kind).isOrdered()) {
        rows.add(new Row("trips-" + kind, () -> modes.tripsAtTenTimesTheKeys(kind)));
      }
    }
    return rows;
  }
}
