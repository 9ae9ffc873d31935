package io.asymkv.cli.history;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Walks through one key's history in time, and keeps every {@link Ordering} that is still possible.
 *
 * <p>A write takes effect as late as it can: only when a call returns are orders of the open calls
 * tried, and only as far as that call. Four rules keep the orderings few, and none loses an order:
 *
 * <ul>
 *   <li>An open read takes effect as soon as the value suits it.
 *   <li>A put and its reads are not ordered at all, if a later put can cover them.
 *   <li>A value that cannot come back is not overwritten while a call still needs it.
 *   <li>Of unknown calls that would do the same, only the oldest unspent one is tried.
 * </ul>
 */
final class OrderSearch {
  private static final int RECENT_CALLS_SHOWN = 6;

  /** By their start. A call is named by its index here. */
  private final List<Operation> calls;

  private final List<Step> steps;
  private final Values values;

  /** The calls with known outcomes that have started and not returned. */
  private final List<Integer> open = new ArrayList<>();

  private final BitSet usedSlots = new BitSet();
  private final int[] slots;
  private final BitSet returned = new BitSet();

  /** The slots of the calls that fit just before any blind write: puts, each with all its reads. */
  private final BitSet coverable = new BitSet();

  /** The unknown calls that some ordering has yet to spend, by what they would do. */
  private final Map<Step, Deque<Integer>> unknown = new LinkedHashMap<>();

  /** The calls that have forbidden an overwrite since the last return, for the report. */
  private final TreeSet<Integer> objectors = new TreeSet<>();

  private List<Ordering> orderings = List.of(new Ordering(null, new BitSet(), new BitSet(), false));
  private int started;

  OrderSearch(List<Operation> history) {
    calls = history.stream().sorted(Comparator.comparingLong(Operation::start)).toList();
    steps = calls.stream().map(Step::of).toList();
    values = new Values(calls, steps);
    slots = new int[calls.size()];
  }

  Optional<Violation> run() {
    List<Integer> byEnd =
        IntStream.range(0, calls.size())
            .filter(call -> calls.get(call).isKnown())
            .boxed()
            .sorted(Comparator.comparingLong(call -> calls.get(call).end()))
            .toList();
    for (int i = 0; i < byEnd.size(); i++) {
      int call = byEnd.get(i);
      while (started < calls.size() && calls.get(started).start() <= calls.get(call).end()) {
        start(started++);
      }
      if (!finish(call)) {
        return Optional.of(report(call, byEnd.subList(Math.max(0, i - RECENT_CALLS_SHOWN), i)));
      }
    }
    return Optional.empty();
  }

  private void start(int call) {
    slots[call] = usedSlots.nextClearBit(0);
    usedSlots.set(slots[call]);
    if (calls.get(call).isKnown()) {
      open.add(call);
    } else {
      unknown.computeIfAbsent(effect(call), _ -> new ArrayDeque<>()).add(call);
    }
  }

  private Step effect(int call) {
    Step step = steps.get(call);
    boolean unseen = !step.isIncrement() && values.isUnseen(step.written());
    // No real step but an increment has a delta, so this stands for no real value.
    return unseen ? new Step(step.condition(), step.needed(), true, null, 1) : step;
  }

  private void findCoverable() {
    coverable.clear();
    for (int put : open) {
      if (steps.get(put).isBlind()) {
        List<Integer> readers = values.lastChanceOf(steps.get(put).written());
        if (readers.stream().allMatch(call -> call < started && !steps.get(call).writes())) {
          markCoverable(put);
          readers.stream().filter(call -> !returned.get(call)).forEach(this::markCoverable);
        }
      }
    }
  }

  private void markCoverable(int call) {
    coverable.set(slots[call]);
  }

  /** Keeps the orderings in which the call has taken effect, and says whether there are any. */
  private boolean finish(int call) {
    objectors.clear();
    findCoverable();
    BitSet slot = with(new BitSet(), slots[call]);
    Ordering.Frontier seen = new Ordering.Frontier();
    Ordering.Frontier survivors = new Ordering.Frontier();
    Deque<Ordering> queue = new ArrayDeque<>();
    for (Ordering ordering : orderings) {
      queue.add(withReads(ordering));
    }
    boolean writes = steps.get(call).writes();
    while (!queue.isEmpty()) {
      Ordering ordering = queue.remove();
      boolean settled = ordering.settled().get(slots[call]);
      if (settled && (!writes || ordering.spent().get(slots[call]))) {
        survivors.add(ordering.without(slot));
      } else if (seen.add(ordering)) {
        if (settled && !ordering.unseen()) {
          survivors.add(ordering.without(slot));
        }
        tryWrites(ordering, queue);
      }
    }
    List<Ordering> next = survivors.orderings();
    if (next.isEmpty()) {
      return false;
    }
    orderings = next;
    open.remove(Integer.valueOf(call));
    usedSlots.clear(slots[call]);
    returned.set(call);
    forgetSpent();
    return true;
  }

  private void tryWrites(Ordering ordering, Deque<Ordering> queue) {
    for (int call : open) {
      if (steps.get(call).writes() && !ordering.spent().get(slots[call])) {
        tryWrite(call, ordering, queue);
      }
    }
    for (Deque<Integer> alike : unknown.values()) {
      for (int call : alike) {
        if (!ordering.spent().get(slots[call])) {
          tryWrite(call, ordering, queue);
          break;
        }
      }
    }
  }

  private void tryWrite(int call, Ordering ordering, Deque<Ordering> queue) {
    Step step = steps.get(call);
    if (!step.allows(ordering.value())
        || (step.isBlind() && (ordering.unseen() || wasRead(step)))) {
      return;
    }
    @Nullable String value = step.apply(ordering.value());
    if (!Objects.equals(value, ordering.value()) && isNeeded(ordering, call)) {
      return;
    }
    BitSet settled = (BitSet) ordering.settled().clone();
    settled.set(slots[call], calls.get(call).isKnown());
    if (step.isBlind()) {
      settled.or(coverable);
    }
    BitSet spent = with(ordering.spent(), slots[call]);
    queue.add(withReads(new Ordering(value, settled, spent, step.isBlind())));
  }

  /** Whether a read has returned this put's value, so that the put has had its turn. */
  private boolean wasRead(Step put) {
    return values.lastChanceOf(put.written()).stream().anyMatch(returned::get);
  }

  /** Whether a call other than the writer would lose its last chance to see the current value. */
  private boolean isNeeded(Ordering ordering, int writer) {
    for (int reader : values.lastChanceOf(ordering.value()).reversed()) {
      boolean done =
          returned.get(reader) || (reader < started && ordering.settled().get(slots[reader]));
      if (!done && reader != writer) {
        objectors.add(reader);
        return true;
      }
    }
    return false;
  }

  private Ordering withReads(Ordering ordering) {
    BitSet settled = ordering.settled();
    boolean unseen = ordering.unseen();
    for (int call : open) {
      Step step = steps.get(call);
      if (!step.writes() && !settled.get(slots[call]) && step.allows(ordering.value())) {
        settled = with(settled, slots[call]);
        unseen = false;
      }
    }
    return new Ordering(ordering.value(), settled, ordering.spent(), unseen);
  }

  /** Drops the unknown calls that have taken effect in every ordering. */
  private void forgetSpent() {
    BitSet everywhere = (BitSet) orderings.getFirst().spent().clone();
    orderings.forEach(ordering -> everywhere.and(ordering.spent()));
    open.forEach(call -> everywhere.clear(slots[call]));
    if (!everywhere.isEmpty()) {
      unknown.values().forEach(alike -> alike.removeIf(call -> everywhere.get(slots[call])));
      unknown.values().removeIf(Deque::isEmpty);
      usedSlots.andNot(everywhere);
      orderings = orderings.stream().map(ordering -> ordering.without(everywhere)).toList();
    }
  }

  private Violation report(int culprit, List<Integer> recent) {
    TreeSet<Integer> shown = new TreeSet<>(objectors);
    shown.addAll(open);
    shown.addAll(recent);
    Stream<Integer> latest = unknown.values().stream().map(Deque::getLast);
    latest.sorted(Comparator.reverseOrder()).limit(RECENT_CALLS_SHOWN).forEach(shown::add);
    return new Violation(
        calls.get(culprit),
        orderings.stream().map(ordering -> Operation.show(ordering.value())).distinct().toList(),
        shown.stream().map(calls::get).toList());
  }

  private static BitSet with(BitSet set, int bit) {
    BitSet copy = (BitSet) set.clone();
    copy.set(bit);
    return copy;
  }
}
