package io.asymkv.bench.measure;

import java.util.Comparator;
import java.util.List;
import java.util.function.ToLongFunction;

/** One contender's repeats of one workload. */
public record Series(String name, List<Sample> samples) {
  public static Series fastest(List<Series> all) {
    return all.stream().max(Comparator.comparingDouble(one -> one.rate().median())).orElseThrow();
  }

  /** Operations per second. */
  public MedianAndRange rate() {
    return MedianAndRange.of(samples.stream().mapToDouble(Sample::rate));
  }

  /** A percentile of the latency, in microseconds. */
  public MedianAndRange micros(double percentile) {
    return MedianAndRange.of(
        samples.stream().mapToDouble(s -> s.latencies().getValueAtPercentile(percentile) / 1e3));
  }

  /** The counts of all repeats together. */
  public WorkCounts counts() {
    return samples.stream().map(Sample::counts).reduce(WorkCounts.NONE, WorkCounts::plus);
  }

  public double perOperation(ToLongFunction<WorkCounts> count) {
    return (double) count.applyAsLong(counts()) / operations();
  }

  /** The processor time of all repeats together. */
  public ProcessorTime processorTime() {
    return samples.stream()
        .map(Sample::processorTime)
        .reduce(ProcessorTime.NONE, ProcessorTime::plus);
  }

  /** The operations of all repeats together. */
  public long operations() {
    return samples.stream().mapToLong(Sample::operations).sum();
  }
}
