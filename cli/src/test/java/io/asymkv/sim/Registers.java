package io.asymkv.sim;

import static io.asymkv.sim.Values.bytesOf;
import static io.asymkv.sim.Values.key;
import static io.asymkv.sim.Values.nameOf;

import io.asymkv.Batch;
import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Table;
import io.asymkv.cli.history.Action;
import io.asymkv.sim.Recorder.Call;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

/**
 * Gets, puts, deletes, swaps, batches and scans on shared keys. A few keys are hot, and the others
 * make the index split and merge. Twins are only ever written together.
 */
final class Registers implements Workload {
  static final String PREFIX = "r";
  private static final int HOT_KEYS = 3;

  /** A batch has to keep to one partition. */
  private static final String TAG = "{r}";

  private static final List<String> TWINS = List.of("r-twin" + TAG, "r~twin" + TAG);

  private final Context context;
  private final Simulation sim;
  private final Recorder recorder;
  private final List<String> keys;
  private final Map<String, String> lastSeen = new HashMap<>();

  Registers(Context context) {
    this.context = context;
    sim = context.sim();
    recorder = context.recorder();
    String padding = "k".repeat(sim.pick(0, 0, 150));
    keys =
        IntStream.range(0, sim.pick(8, 60, 120))
            .mapToObj(i -> PREFIX + (i * 37 % 127) + TAG + padding)
            .toList();
  }

  private String anyKey() {
    return keys.get(sim.random().nextInt(sim.oneIn(2) ? HOT_KEYS : keys.size()));
  }

  @Override
  public void write(Session session) {
    Table table = session.main();
    String key = anyKey();
    switch (sim.random().nextInt(8)) {
      case 0 -> put(key, null, () -> table.delete(key(key)));
      case 1 -> swap(table, key);
      case 2, 3 -> batch(session);
      default -> {
        String value = context.values().next(context.sizes().valueBytes(sim));
        put(key, value, () -> table.put(key(key), bytesOf(value)));
      }
    }
  }

  private void put(String key, String value, Runnable call) {
    Recorder.attempt(List.of(recorder.begin(key, new Action.Put(value))), call);
  }

  private void swap(Table table, String key) {
    String expected = lastSeen.get(key);
    String value = smallValue();
    Call call = recorder.begin(key, new Action.CompareAndSet(expected, value, true));
    Recorder.attempt(
        List.of(call),
        () -> {
          boolean swapped = table.compareAndSet(key(key), bytesOf(expected), bytesOf(value));
          call.succeed(new Action.CompareAndSet(expected, value, swapped), sim.stamp());
        });
  }

  private void batch(Session session) {
    Map<String, String> writes = new HashMap<>();
    boolean deletes = sim.oneIn(5);
    for (long left = sim.random().nextInt(16); left > 0; left--) {
      writes.put(sim.pickFrom(keys), deletes ? null : smallValue());
    }
    String twin = deletes ? null : smallValue();
    TWINS.forEach(key -> writes.put(key, twin));
    Batch batch = new Batch();
    List<Call> calls = new ArrayList<>();
    writes.forEach(
        (key, value) -> {
          calls.add(recorder.begin(key, new Action.Put(value)));
          if (value == null) {
            batch.delete(session.main(), key(key));
          } else {
            batch.put(session.main(), key(key), bytesOf(value));
          }
        });
    Recorder.attempt(calls, () -> session.store().write(batch));
  }

  private String smallValue() {
    return context.values().next(context.sizes().smallValueBytes(sim));
  }

  @Override
  public void read(Session session) {
    Table table = session.main();
    String key = anyKey();
    long start = sim.stamp();
    switch (sim.random().nextInt(24)) {
      case 0 -> audit(session);
      case 1, 2, 3 -> readTogether(table, List.of(TWINS.getFirst(), TWINS.getLast(), key));
      case 4, 5 -> saw(key, Futures.await(table.getAsync(key(key))), start);
      case 6, 7 -> {
        long bound = sim.upTo(context.leaseNanos());
        byte[] value = table.withStaleness(Duration.ofNanos(bound)).get(key(key));
        saw(key, value, start - bound * 11 / 10);
      }
      default -> saw(key, table.get(key(key)), start);
    }
  }

  private void readTogether(Table table, List<String> wanted) {
    long start = sim.stamp();
    List<byte[]> values = table.getAll(wanted.stream().map(Values::key).toList());
    for (int i = 0; i < wanted.size(); i++) {
      saw(wanted.get(i), values.get(i), start);
    }
    if (!Objects.equals(nameOf(values.get(0)), nameOf(values.get(1)))) {
      throw new AssertionError("A read saw part of a batch.");
    }
  }

  @Override
  public void audit(Session session) {
    long start = sim.stamp();
    Map<String, byte[]> found = new HashMap<>();
    try (Cursor cursor = session.main().scan(KeyRange.all())) {
      for (Entry entry : cursor) {
        if (found.put(Values.text(entry.key()), entry.value()) != null) {
          throw new AssertionError("A scan gave a key twice.");
        }
      }
    }
    keys.forEach(key -> saw(key, found.get(key), start));
    TWINS.forEach(key -> saw(key, found.get(key), start));
  }

  private void saw(String key, byte[] value, long start) {
    String name = nameOf(value);
    lastSeen.put(key, name);
    recorder.read(key, name, start);
  }
}
