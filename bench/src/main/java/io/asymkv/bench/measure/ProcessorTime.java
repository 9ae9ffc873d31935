package io.asymkv.bench.measure;

import io.asymkv.bench.process.Machine;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;

/**
 * The processor time that a run took, by process id. A side that was not measured is empty.
 *
 * <p>Clients that share a process each report all of its time, so it is kept by process and counts
 * once.
 */
public record ProcessorTime(Map<Long, Long> clientNanos, Map<Long, Long> serverNanos)
    implements Serializable {
  public static final ProcessorTime NONE = new ProcessorTime(Map.of(), Map.of());

  public static ProcessorTime ofClient(long pid, long nanos) {
    return new ProcessorTime(Map.of(pid, nanos), Map.of());
  }

  /** Returns a contender whose samples hold the time of some servers, and of what they forked. */
  public static Contender ofServers(List<Long> pids, Contender contender) {
    return new Contender(
        contender.name(),
        length -> {
          Map<Long, Long> before = usedSoFar(pids);
          Sample sample = contender.turn().take(length);
          Map<Long, Long> used = merge(usedSoFar(pids), before, (now, then) -> now - then);
          return sample.with(new ProcessorTime(Map.of(), used));
        });
  }

  private static Map<Long, Long> usedSoFar(List<Long> pids) {
    Map<Long, Long> used = new HashMap<>();
    pids.forEach(
        pid -> used.put(pid, Machine.processorNanos(pid) + Machine.endedChildrenNanos(pid)));
    return used;
  }

  /** Of both sides together. */
  public long totalNanos() {
    return Stream.concat(clientNanos.values().stream(), serverNanos.values().stream())
        .mapToLong(Long::longValue)
        .sum();
  }

  /** Joins this with what was measured at the same time. */
  ProcessorTime alongside(ProcessorTime other) {
    return join(other, Math::max);
  }

  /** Adds what was measured at another time. */
  ProcessorTime plus(ProcessorTime other) {
    return join(other, Long::sum);
  }

  private ProcessorTime join(ProcessorTime other, BinaryOperator<Long> both) {
    return new ProcessorTime(
        merge(clientNanos, other.clientNanos, both), merge(serverNanos, other.serverNanos, both));
  }

  private static Map<Long, Long> merge(
      Map<Long, Long> first, Map<Long, Long> second, BinaryOperator<Long> both) {
    Map<Long, Long> merged = new HashMap<>(first);
    second.forEach((pid, nanos) -> merged.merge(pid, nanos, both));
    return merged;
  }
}
