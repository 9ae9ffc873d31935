package io.asymkv.cli.drill.clients;

import static java.util.Comparator.comparingLong;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.stream.Collectors.joining;

import io.asymkv.cli.history.Operation;
import java.time.Duration;
import java.util.List;

/** The calls of writers that took longer than {@link #THRESHOLD}. */
public record SlowCalls(List<Operation> calls) {
  /** Half a read lease. A frozen holder has more than that left, and a commit takes far less. */
  public static final Duration THRESHOLD = Duration.ofMillis(50);

  /** Those that were under way at some time between two readings of {@link System#nanoTime}. */
  public SlowCalls during(long fromNanos, long toNanos) {
    return new SlowCalls(
        calls.stream().filter(call -> call.end() > fromNanos && call.start() < toNanos).toList());
  }

  /** Zero if there is none. */
  public Duration longest() {
    return Duration.ofNanos(
        calls.stream().mapToLong(call -> call.end() - call.start()).max().orElse(0));
  }

  /** When each began and ended, in milliseconds from the first one's start. */
  public String describe() {
    long first = calls.stream().mapToLong(Operation::start).min().orElse(0);
    return calls.stream()
        .sorted(comparingLong(Operation::start))
        .map(
            call ->
                NANOSECONDS.toMillis(call.start() - first)
                    + "-"
                    + NANOSECONDS.toMillis(call.end() - first))
        .collect(joining(" "));
  }

  /** How often writers were held up. Calls that all waited at one instant count once. */
  public int delays() {
    int delays = 0;
    long lastEnd = Long.MIN_VALUE;
    for (Operation call : calls.stream().sorted(comparingLong(Operation::end)).toList()) {
      if (call.start() >= lastEnd) {
        delays++;
        lastEnd = call.end();
      }
    }
    return delays;
  }
}
