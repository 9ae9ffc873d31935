package io.asymkv.cli.history;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Decides whether each call of a history can be given an instant between its start and its end, so
 * that a plain map would have answered the same. Every key starts absent.
 *
 * <p>The answer is exact. It is quick where most values are written once; many overlapping writes
 * of equal values to one key can take exponential time.
 */
public final class Linearizability {
  private Linearizability() {}

  /** Returns the first violation of each key that has one: none, if the history is linearizable. */
  public static List<Violation> check(Collection<Operation> history) {
    Map<String, List<Operation>> byKey = new TreeMap<>();
    for (Operation operation : history) {
      if (operation.isKnown() || !(operation.action() instanceof Action.Get)) {
        byKey.computeIfAbsent(operation.key(), _ -> new ArrayList<>()).add(operation);
      }
    }
    return byKey.values().stream().flatMap(calls -> new OrderSearch(calls).run().stream()).toList();
  }
}
