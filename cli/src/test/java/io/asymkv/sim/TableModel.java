package io.asymkv.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Batch;
import io.asymkv.Cursor;
import io.asymkv.ItemList;
import io.asymkv.KeyRange;
import io.asymkv.Snapshot;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.frontend.table.Kinds;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** One thread's writes to a table of its own, with each state that the table passes through. */
final class TableModel {
  private static final int STEPS = 36;

  /** The states that a table may be in after a crash: the last acknowledged, or a later one. */
  record Expectation(String table, List<Map<String, String>> states) {
    /** Reads the table, and returns the expectation that it stays as it is. */
    Expectation verify(Store store) {
      Map<String, String> found = read(store, table);
      if (!states.contains(found)) {
        throw new AssertionError(
            "A write is lost or partial. Table %s holds %s, and should hold one of %s"
                .formatted(table, found, states));
      }
      return new Expectation(table, List.of(found));
    }
  }

  private final Simulation sim;
  private final String name;
  private final String kind;
  private final Sizes sizes;
  private final Values values;
  private final List<Map<String, String>> states = new ArrayList<>(List.of(Map.of()));
  private int acknowledged;
  private Snapshot snapshot;
  private Map<String, String> inSnapshot;

  TableModel(Simulation sim, String name, String kind, Sizes sizes, Values values) {
    this.sim = sim;
    this.name = name;
    this.kind = kind;
    this.sizes = sizes;
    this.values = values;
  }

  Expectation expectation() {
    return new Expectation(name, List.copyOf(states.subList(acknowledged, states.size())));
  }

  private static ItemList open(Store store, String name, String kind) {
    return kind.equals(Kinds.STACK) ? store.stack(name) : store.queue(name);
  }

  private static Map<String, String> read(Store store, String name) {
    for (ItemList list : store.lists()) {
      if (list.name().equals(name)) {
        List<String> items = new ArrayList<>();
        list.items().forEach(item -> items.add(Values.nameOf(item)));
        return stateOf(items);
      }
    }
    return store.findTable(name).map(table -> read(table.scan(KeyRange.all()))).orElse(Map.of());
  }

  private static Map<String, String> read(Cursor cursor) {
    Map<String, String> found = new HashMap<>();
    try (cursor) {
      cursor.forEach(e -> found.put(Values.text(e.key()), Values.nameOf(e.value())));
    }
    return found;
  }

  private static Map<String, String> stateOf(List<String> items) {
    return items.isEmpty() ? Map.of() : Map.of("items", items.toString());
  }

  void write(Store store) {
    if (Kinds.isList(kind)) {
      writeList(store);
    } else {
      writeTable(store);
    }
  }

  /** Each step is a transaction that pops a few items and pushes a few. */
  private void writeList(Store store) {
    ItemList list = open(store, name, kind);
    List<String> items = new ArrayList<>();
    for (int step = 0; step < STEPS; step++) {
      int pops = Math.min(items.size(), sim.pick(0, 1, step < STEPS / 2 ? 4 : 20));
      List<String> next = kind.equals(Kinds.STACK) ? items.reversed() : items;
      List<String> expected = Stream.generate(next::removeFirst).limit(pops).toList();
      List<String> pushed =
          Stream.generate(() -> values.next(sim.random().nextInt(700)))
              .limit(sim.pick(0, 1, 9))
              .toList();
      items.addAll(pushed);
      states.add(stateOf(items));
      store.transact(
          tx -> {
            expected.forEach(item -> assertThat(Values.nameOf(tx.pop(list))).isEqualTo(item));
            pushed.forEach(item -> tx.push(list, Values.bytesOf(item)));
            return null;
          });
      acknowledged = states.size() - 1;
      sim.delay(sim.upTo(200 * Simulation.MILLISECOND));
    }
  }

  /** Keeps a snapshot open most of the time, so that cuts strike while blocks wait for it. */
  private void renewSnapshot(Table table) {
    if (snapshot != null) {
      assertThat(read(snapshot.scan(KeyRange.all()))).isEqualTo(inSnapshot);
      snapshot.close();
    }
    snapshot = table.snapshot();
    inSnapshot = states.getLast();
  }

  private void writeTable(Store store) {
    Table table = store.createTable(name, kind);
    CompletableFuture<Void> last = CompletableFuture.completedFuture(null);
    for (int step = 0; step < STEPS; step++) {
      if (sim.oneIn(STEPS)) {
        states.add(Map.of());
        store.dropTable(name);
        acknowledged = states.size() - 1;
        table = store.createTable(name, kind);
      }
      if (Kinds.named(kind).isMultiVersion() && step % 7 == 3) {
        renewSnapshot(table);
      }
      Batch batch = nextBatch(table);
      int state = states.size() - 1;
      last = store.writeAsync(batch).thenRun(() -> acknowledged = Math.max(acknowledged, state));
      if (!sim.oneIn(3)) {
        Futures.await(last);
        sim.delay(sim.upTo(200 * Simulation.MILLISECOND));
      }
    }
    Futures.await(last);
  }

  private Batch nextBatch(Table table) {
    Map<String, String> next = new HashMap<>(states.getLast());
    Batch batch = new Batch();
    int count = sim.pick(1, 1, 4, 14);
    for (int i = 0; i < count; i++) {
      String key = "key" + sim.random().nextInt(60);
      if (sim.oneIn(4)) {
        next.remove(key);
        batch.delete(table, Values.key(key));
      } else {
        int length =
            count == 1 && sim.oneIn(4)
                ? sim.random().nextInt(sizes.largestValue())
                : sizes.smallValueBytes(sim);
        next.put(key, values.next(length));
        batch.put(table, Values.key(key), Values.bytesOf(next.get(key)));
      }
    }
    states.add(next);
    return batch;
  }
}
