package io.asymkv.bench.measure;

/**
 * How calls are made and timed.
 *
 * @param operationsPerCall more than one for a pipeline, whose latency is that of the whole
 * @param timedOneIn more than one where reading the clock would cost a good part of a call
 * @param callsPerSecond for all threads together, or 0 for each call to follow the one before
 */
public record CallPattern(
    int threads, int operationsPerCall, int timedOneIn, double callsPerSecond) {
  /** Threads that call as fast as they are answered, with every call timed. */
  public static CallPattern of(int threads) {
    return new CallPattern(threads, 1, 1, 0);
  }

  /** The threads, for a row's title. */
  public String callers() {
    return threads + (threads == 1 ? " thread" : " threads");
  }

  public CallPattern pipelined(int depth) {
    return new CallPattern(threads, depth, timedOneIn, callsPerSecond);
  }

  public CallPattern timingOneIn(int calls) {
    return new CallPattern(threads, operationsPerCall, calls, callsPerSecond);
  }

  public CallPattern arrivingAt(double perSecond) {
    return new CallPattern(threads, operationsPerCall, timedOneIn, perSecond);
  }
}
