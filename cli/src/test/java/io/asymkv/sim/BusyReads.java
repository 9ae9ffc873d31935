package io.asymkv.sim;

import static io.asymkv.sim.Values.bytesOf;
import static io.asymkv.sim.Values.key;
import static io.asymkv.sim.Values.nameOf;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Table;
import io.asymkv.cli.history.Action;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A few keys that are read far more often than they are written, so that front-ends hold read
 * leases. They have a table of their own in some runs, which the other workloads' writes give no
 * notice of.
 */
final class BusyReads implements Workload {
  /** A transaction has to keep to one partition. */
  private static final List<String> KEYS = List.of("{busy}1", "{busy}2", "{busy}3");

  private final Context context;
  private final Simulation sim;
  private final String table;

  BusyReads(Context context) {
    this.context = context;
    sim = context.sim();
    table = sim.pick("main", "busy", "busy");
  }

  private Table table(Session session) {
    return table.equals("main") ? session.main() : session.store().table(table);
  }

  @Override
  public void write(Session session) {
    Table busy = table(session);
    String key = sim.pickFrom(KEYS);
    String value = context.values().next(8);
    Recorder.attempt(
        List.of(context.recorder().begin(key, new Action.Put(value))),
        () -> busy.put(key(key), bytesOf(value)));
  }

  @Override
  public void read(Session session) {
    Table busy = table(session);
    long pause = context.leaseNanos() / sim.pick(30, 100, 1000);
    // Of the reads in a row that find the same, only the first can be early, and the last stale.
    Map<String, String> seen = new HashMap<>();
    Map<String, Recorder.Call> repeats = new HashMap<>();
    for (int left = sim.pick(15, 40); left > 0; left--) {
      long start = sim.stamp();
      readSome(session, busy)
          .forEach(
              (key, value) -> {
                boolean same = seen.containsKey(key) && Objects.equals(seen.put(key, value), value);
                seen.put(key, value);
                Recorder.Call call = context.recorder().begin(key, new Action.Get(value), start);
                call.succeed();
                Recorder.Call earlier = same ? repeats.put(key, call) : repeats.remove(key);
                if (same && earlier != null) {
                  earlier.omit();
                }
              });
      sim.delay(sim.random().nextLong(pause));
    }
  }

  private Map<String, String> readSome(Session session, Table busy) {
    Map<String, String> found = new HashMap<>();
    String one = sim.pickFrom(KEYS);
    switch (sim.random().nextInt(8)) {
      case 0 ->
          session
              .store()
              .transact(
                  tx -> {
                    KEYS.forEach(key -> found.put(key, nameOf(tx.get(busy, key(key)))));
                    return null;
                  });
      case 1 -> {
        Iterator<byte[]> values = busy.getAll(KEYS.stream().map(Values::key).toList()).iterator();
        KEYS.forEach(key -> found.put(key, nameOf(values.next())));
      }
      case 2 ->
          found.put(one, table.equals("main") ? nameOf(busy.get(key(one))) : scanFor(busy, one));
      case 3, 4 ->
          found.put(
              one,
              nameOf(
                  Futures.await(
                      session
                          .store()
                          .transactAsync(
                              session.store().partitionOf(key(one)),
                              tx -> tx.get(busy, key(one))))));
      default -> found.put(one, nameOf(busy.get(key(one))));
    }
    return found;
  }

  private static String scanFor(Table busy, String key) {
    try (Cursor cursor = busy.scan(KeyRange.prefix(key(key)))) {
      Iterator<Entry> entries = cursor.iterator();
      return entries.hasNext() ? nameOf(entries.next().value()) : null;
    }
  }

  @Override
  public void audit(Session session) {
    for (String key : KEYS) {
      long start = sim.stamp();
      context.recorder().read(key, nameOf(table(session).get(key(key))), start);
    }
  }
}
