package io.asymkv.cli.history;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One way in which the calls so far may have been ordered, reduced to what matters from here on.
 * Its sets hold the slots of open calls, and are never changed.
 *
 * @param settled the calls that could return now
 * @param spent the writes that have taken effect. A put is settled but not spent once a later blind
 *     write could cover it: it may have happened there unseen, or it may still happen
 * @param unseen whether the latest step was a blind write that nothing has depended on yet
 */
record Ordering(@Nullable String value, BitSet settled, BitSet spent, boolean unseen) {
  /** The same ordering after some calls have returned. */
  Ordering without(BitSet slots) {
    BitSet stillSettled = (BitSet) settled.clone();
    BitSet stillSpent = (BitSet) spent.clone();
    stillSettled.andNot(slots);
    stillSpent.andNot(slots);
    return new Ordering(value, stillSettled, stillSpent, false);
  }

  /** Whether every future of another ordering with the same value is open to this one. */
  private boolean subsumes(Ordering other) {
    return (other.unseen || !unseen)
        && contains(other.spent, spent)
        && contains(settled, other.settled);
  }

  private static boolean contains(BitSet whole, BitSet part) {
    for (int i = part.nextSetBit(0); i >= 0; i = part.nextSetBit(i + 1)) {
      if (!whole.get(i)) {
        return false;
      }
    }
    return true;
  }

  /** Orderings of which none subsumes another. */
  static final class Frontier {
    private final Map<@Nullable String, List<Ordering>> byValue = new LinkedHashMap<>();

    /** Adds an ordering, unless it offers nothing new. */
    boolean add(Ordering ordering) {
      List<Ordering> alike = byValue.computeIfAbsent(ordering.value, _ -> new ArrayList<>(2));
      for (Ordering known : alike) {
        if (known.subsumes(ordering)) {
          return false;
        }
      }
      alike.removeIf(ordering::subsumes);
      return alike.add(ordering);
    }

    List<Ordering> orderings() {
      List<Ordering> all = new ArrayList<>();
      byValue.values().forEach(all::addAll);
      return all;
    }
  }
}
