package io.asymkv.sim;

import static io.asymkv.sim.Simulation.MICROSECOND;
import static io.asymkv.sim.Simulation.MILLISECOND;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Decides when messages between machines arrive, if they do. */
final class Network {
  /** The delay of a message that is lost. */
  static final long LOST = -1;

  final Simulation sim;
  private final long leaseNanos;
  private final long latencyNanos;
  private final Map<List<Machine>, Long> cutUntil = new HashMap<>();
  private final int troubleOneIn;

  /** Each run picks on some types of message, so that rare ones meet their faults too. */
  private final int unluckyTypes;

  private boolean stormy;

  Network(Simulation sim, long leaseNanos) {
    this(sim, leaseNanos, sim.pick(100 * MICROSECOND, MILLISECOND, 8 * MILLISECOND));
  }

  Network(Simulation sim, long leaseNanos, long latencyNanos) {
    this.sim = sim;
    this.leaseNanos = leaseNanos;
    this.latencyNanos = latencyNanos;
    troubleOneIn = sim.pick(60, 300, 5_000);
    // Each bit is set with a chance of one in eight.
    unluckyTypes = IntStream.generate(sim.random()::nextInt).limit(3).reduce(-1, (a, b) -> a & b);
  }

  /** Lets faults begin. */
  void storm() {
    stormy = true;
  }

  /** Ends all faults. Messages that are late already still arrive. */
  void calm() {
    stormy = false;
    cutUntil.clear();
  }

  /** Cuts a machine off from others for a time, in one direction or both. */
  void separate(Machine one, List<Machine> others, long nanos) {
    int way = sim.random().nextInt(4);
    for (Machine other : others) {
      if (way != 0) {
        cut(one, other, nanos);
      }
      if (way != 1) {
        cut(other, one, nanos);
      }
    }
  }

  /** The same, in both directions. */
  void cutOff(Machine one, List<Machine> others, long nanos) {
    for (Machine other : others) {
      cut(one, other, nanos);
      cut(other, one, nanos);
    }
  }

  private void cut(Machine from, Machine to, long nanos) {
    sim.log(() -> "cuts " + from + " off from " + to + " for " + nanos);
    cutUntil.put(List.of(from, to), sim.now() + nanos);
  }

  /** Whether something should go wrong with a message of some type. */
  boolean isTroubled(Class<?> type) {
    boolean unlucky = ((unluckyTypes >> type.getSimpleName().hashCode()) & 1) != 0;
    return stormy && sim.oneIn(unlucky ? 12 : troubleOneIn);
  }

  /** How long a message takes, or {@link #LOST}. */
  long delay(Machine from, Machine to, boolean troubled) {
    if (!cutUntil.isEmpty() && cutUntil.getOrDefault(List.of(from, to), 0L) > sim.now()) {
      return LOST;
    }
    if (!troubled) {
      return latency();
    }
    return sim.oneIn(4) ? LOST : sim.random().nextLong(leaseNanos * sim.pick(1, 4, 10) / 4);
  }

  long latency() {
    return 10 * MICROSECOND + sim.upTo(latencyNanos);
  }

  /** Runs a message's arrival in due course, unless it is lost. */
  void send(Machine from, Machine to, boolean troubled, Runnable arrival) {
    long delay = delay(from, to, troubled);
    if (delay != LOST) {
      sim.after(delay, arrival);
    }
  }
}
