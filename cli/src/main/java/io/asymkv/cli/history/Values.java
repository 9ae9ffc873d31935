package io.asymkv.cli.history;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What one key's whole history says about each value. It lets the search give up early. */
final class Values {
  private final Map<@Nullable String, Integer> writers = new HashMap<>();
  private final Map<@Nullable String, List<Integer>> readers = new HashMap<>();
  private final Set<@Nullable String> compared = new HashSet<>();
  private boolean increments;
  private boolean unknownIncrements;
  private boolean onlyGrows = true;

  Values(List<Operation> calls, List<Step> steps) {
    writers.put(null, 1);
    for (int call = 0; call < calls.size(); call++) {
      note(call, steps.get(call), calls.get(call).isKnown());
    }
  }

  private void note(int call, Step step, boolean known) {
    increments |= step.isIncrement();
    onlyGrows &= !step.writes() || step.delta() > 0;
    if (step.condition() == Step.Condition.ANY_NUMBER) {
      unknownIncrements = true;
      return;
    }
    if (step.writes()) {
      writers.merge(step.written(), 1, Integer::sum);
    }
    if (!step.isBlind()) {
      compared.add(step.needed());
    }
    // An increment from 0 is content with an absent key too, so it depends on neither value.
    boolean depends =
        step.condition() == Step.Condition.EQUAL
            || (step.condition() == Step.Condition.NUMBER && !"0".equals(step.needed()));
    if (known && depends) {
      readers.computeIfAbsent(step.needed(), _ -> new ArrayList<>()).add(call);
    }
  }

  /** The calls that must happen before this value is overwritten, since it cannot come back. */
  List<Integer> lastChanceOf(@Nullable String value) {
    boolean once =
        onlyGrows
            || (writers.getOrDefault(value, 0) <= 1
                && !(unknownIncrements && value != null && Step.number(value) != null));
    return once ? readers.getOrDefault(value, List.of()) : List.of();
  }

  /** Whether no call could tell this value from another such value. */
  boolean isUnseen(@Nullable String value) {
    return !compared.contains(value) && !(increments && Step.number(value) != null);
  }
}
