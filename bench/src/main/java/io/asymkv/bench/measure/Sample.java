package io.asymkv.bench.measure;

import java.io.Serializable;
import org.HdrHistogram.Histogram;

/**
 * One run of one workload.
 *
 * @param latencies of the timed calls, in nanoseconds
 */
public record Sample(long operations, long nanos, Histogram latencies, WorkCounts counts)
    implements Serializable {

  /** Operations per second. */
  public double rate() {
    return operations * 1e9 / nanos;
  }

  public Sample with(WorkCounts spent) {
    return new Sample(operations, nanos, latencies, counts.plus(spent));
  }

  /** Joins this with a run that went on at the same time. */
  public Sample alongside(Sample other) {
    Histogram both = Driver.histogram();
    both.add(latencies);
    both.add(other.latencies);
    long longest = Math.max(nanos, other.nanos);
    return new Sample(operations + other.operations, longest, both, counts.plus(other.counts));
  }
}
