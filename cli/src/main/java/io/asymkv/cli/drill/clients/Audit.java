package io.asymkv.cli.drill.clients;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.groupingBy;

import io.asymkv.cli.history.Action;
import io.asymkv.cli.history.Linearizability;
import io.asymkv.cli.history.Operation;
import io.asymkv.cli.history.Violation;
import java.util.List;

/**
 * The verdict on a history that ends with a read of every key. Linearizability decides it. The
 * receipts and counters of {@link Client} say how many writes a violation has cost.
 *
 * @param history by the calls' start
 */
public record Audit(List<Operation> history, CallCounts counts, List<Violation> violations) {
  static Audit of(List<Operation> calls) {
    List<Operation> history = calls.stream().sorted(comparingLong(Operation::start)).toList();
    List<Violation> violations = Linearizability.check(history);
    CallCounts counts = new CallCounts(0, 0, 0, 0, 0, violations.size());
    for (Operation call : history) {
      counts = counts.plus(count(call));
    }
    for (List<Operation> ofKey : history.stream().collect(groupingBy(Operation::key)).values()) {
      String key = ofKey.getFirst().key();
      if (key.startsWith(Client.RECEIPT)) {
        counts = counts.plus(auditReceipt(ofKey.getFirst(), ofKey.getLast()));
      } else if (key.startsWith(Client.COUNTER)) {
        counts = counts.plus(auditCounter(ofKey));
      }
    }
    return new Audit(history, counts, violations);
  }

  private static CallCounts count(Operation call) {
    int known = call.isKnown() ? 1 : 0;
    return switch (call.action()) {
      case Action.Get _ -> new CallCounts(known, 0, 0, 0, 0, 0);
      case Action.CompareAndSet swap when call.isKnown() && !swap.swapped() ->
          new CallCounts(1, 0, 0, 0, 0, 0);
      default -> new CallCounts(0, known, 1 - known, 0, 0, 0);
    };
  }

  private static CallCounts auditReceipt(Operation write, Operation read) {
    boolean lost =
        write.isKnown()
            && write.action() instanceof Action.Put put
            && !read.action().equals(new Action.Get(put.value()));
    return new CallCounts(0, 0, 0, lost ? 1 : 0, 0, 0);
  }

  /** One client adds 1 at a time, so each call must find what the one before it left. */
  private static CallCounts auditCounter(List<Operation> calls) {
    long lost = 0;
    long duplicated = 0;
    long least = 0;
    long most = 0;
    for (Operation call : calls) {
      if (!call.isKnown()) {
        most++;
        continue;
      }
      long found =
          switch (call.action()) {
            case Action.Increment add -> add.sum() - 1;
            case Action.Get(String value) when value != null -> Long.parseLong(value);
            default -> 0;
          };
      lost += Math.max(0, least - found);
      duplicated += Math.max(0, found - most);
      least = found + 1;
      most = least;
    }
    return new CallCounts(0, 0, 0, lost, duplicated, 0);
  }
}
