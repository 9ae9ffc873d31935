package io.asymkv.bench.clients;

import io.asymkv.bench.measure.Schedule;
import io.asymkv.bench.subject.Pairs;
import io.asymkv.bench.subject.Shuffled;
import io.asymkv.bench.suite.Benchmark.Row;
import io.asymkv.bench.suite.Lazy;
import io.asymkv.bench.suite.LoadedStores;
import io.asymkv.bench.suite.ReplicatedStores;
import io.asymkv.bench.suite.Run;
import java.util.List;

/** Names the rows, and gives them their targets. */
public final class ClientRows {
  private static final int COPIES = 3;

  private ClientRows() {}

  /**
   * Starts nothing yet.
   *
   * @param fresh the schedule of the row that measures new JVMs
   */
  public static List<Row> of(Run run, Schedule fresh, LoadedStores stores, Pairs data) {
    // Where AsymKV is held against itself, one side's idle clients must not disturb the other.
    LoadedStores second = LoadedStores.inRandomOrder(run, data);
    Lazy<ReplicatedStores> copies =
        new Lazy<>(() -> ReplicatedStores.start(run, new Shuffled(data), COPIES));
    EqualClients equal = new EqualClients(run, stores, data);
    Readers readers = new Readers(run, stores, second, data);
    HotKey hot = new HotKey(run, stores, data);
    return List.of(
        new Row("clients-mix-2", () -> equal.mix(2, 3)),
        new Row("clients-mix-4", () -> equal.mix(4, 2)),
        new Row("clients-mix-fresh", () -> equal.mixInNewJvms(fresh)),
        new Row("clients-mix-idle", () -> equal.mixBesideIdle(second, 0.7)),
        new Row("clients-get-writer", () -> readers.besideSlowWriter(20)),
        new Row("clients-get-2", () -> readers.withNoWriter(20)),
        new Row("clients-put-1", () -> readers.holdingUpPuts(1, 0.6)),
        new Row("clients-put-16", () -> readers.holdingUpPuts(16, 0.6)),
        new Row("clients-increment-1", () -> hot.increments(1, 1.5)),
        new Row("clients-increment-2", () -> hot.increments(2, 0.8)),
        new Row("clients-burst", () -> hot.bursts(1.5)),
        new Row("clients-transact", () -> hot.transactions(0.95)),
        new Row("clients-copies-mix", () -> equal.mixOnThreeCopies(copies.get(), 3)),
        new Row("clients-copies-put", () -> equal.putsOnThreeCopies(copies.get(), 2)));
  }
}
