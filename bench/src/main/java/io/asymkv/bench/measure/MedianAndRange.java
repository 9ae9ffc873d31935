package io.asymkv.bench.measure;

import java.util.stream.DoubleStream;

/** A figure over the repeats. */
public record MedianAndRange(double median, double least, double most) {
  public static MedianAndRange of(DoubleStream figures) {
    double[] sorted = figures.sorted().toArray();
    int last = sorted.length - 1;
    return new MedianAndRange(
        (sorted[last / 2] + sorted[(last + 1) / 2]) / 2, sorted[0], sorted[last]);
  }

  /** Half the range, as a share of the median. */
  public double relative() {
    return median == 0 ? 0 : (most - least) / 2 / median;
  }
}
