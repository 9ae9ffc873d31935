package io.asymkv.bench.measure;

import java.io.Serializable;
import java.util.List;
import org.HdrHistogram.Histogram;

/**
 * One run of one workload.
 *
 * @param latencies of the timed calls, in nanoseconds
 */
public record Sample(
    long operations,
    long nanos,
    Histogram latencies,
    WorkCounts counts,
    ProcessorTime processorTime)
    implements Serializable {

  public Sample(long operations, long nanos, Histogram latencies) {
    this(operations, nanos, latencies, WorkCounts.NONE, ProcessorTime.NONE);
  }

  /** Joins runs that went on at the same time. */
  public static Sample together(List<Sample> samples) {
    return samples.stream().reduce(Sample::alongside).orElseThrow();
  }

  /** Operations per second. */
  public double rate() {
    return operations * 1e9 / nanos;
  }

  public Sample with(WorkCounts spent) {
    return new Sample(operations, nanos, latencies, counts.plus(spent), processorTime);
  }

  public Sample with(ProcessorTime spent) {
    return new Sample(operations, nanos, latencies, counts, processorTime.alongside(spent));
  }

  /** Joins this with a run that went on at the same time. */
  public Sample alongside(Sample other) {
    return join(other, Math.max(nanos, other.nanos), processorTime.alongside(other.processorTime));
  }

  /** Joins this with a later run. The time between them does not count. */
  public Sample followedBy(Sample other) {
    return join(other, nanos + other.nanos, processorTime.plus(other.processorTime));
  }

  private Sample join(Sample other, long length, ProcessorTime time) {
    Histogram both = Driver.histogram();
    both.add(latencies);
    both.add(other.latencies);
    return new Sample(operations + other.operations, length, both, counts.plus(other.counts), time);
  }
}
