package io.asymkv.cli.drill.clients;

import io.asymkv.cli.history.Operation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * One thread's reads, thinned so that millions fit in a history. Of each run of reads that found
 * the same in a key, it keeps the first and the last. The first shows a value that came too early,
 * and the last one that stayed too long. If the value was written once, those between add nothing.
 */
final class ReadLog {
  private final int limit;
  private final List<Operation> kept = new ArrayList<>();

  /** Where the newest read of each key is in {@link #kept}, and whether it began its run. */
  private final Map<String, Newest> newest = new HashMap<>();

  private record Newest(int index, boolean beginsRun) {}

  ReadLog(int limit) {
    this.limit = limit;
  }

  void add(Operation read) {
    Newest before = newest.get(read.key());
    boolean same = before != null && kept.get(before.index()).action().equals(read.action());
    if (before != null && same && !before.beginsRun()) {
      kept.set(before.index(), read);
    } else {
      newest.put(read.key(), new Newest(kept.size(), !same));
      kept.add(read);
    }
  }

  /** Whether the reading has to stop, since a read that is not logged would go unchecked. */
  boolean isFull() {
    return kept.size() >= limit;
  }

  List<Operation> kept() {
    return kept;
  }
}
