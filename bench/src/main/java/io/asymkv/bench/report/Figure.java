package io.asymkv.bench.report;

import io.asymkv.bench.measure.MedianAndRange;
import io.asymkv.bench.measure.Series;
import io.asymkv.format.Sizes;
import java.util.Locale;

/**
 * One side of a ratio.
 *
 * @param of whose figure it is
 * @param text the value as it is printed, with its unit and spread
 */
public record Figure(String of, double value, String text) {
  public static Figure rate(Series series) {
    return of(series.name(), series.rate(), "/s");
  }

  public static Figure latency(String of, Series series, double percentile) {
    return of(of, series.micros(percentile), " µs");
  }

  /** Of client and server together, for each operation. */
  public static Figure processorTime(Series series) {
    double micros = series.processorTime().totalNanos() / 1e3 / series.operations();
    return new Figure(series.name(), micros, format(micros) + " µs");
  }

  public static Figure of(String of, MedianAndRange spread, String unit) {
    return new Figure(of, spread.median(), format(spread, unit));
  }

  public static Figure count(String of, double value) {
    return new Figure(of, value, format(value));
  }

  public static Figure bytes(String of, long bytes) {
    return new Figure(of, (double) bytes, Sizes.formatBytes(bytes));
  }

  /** Writes three significant digits, or all that stand before the point. */
  public static String format(double value) {
    int decimals = value >= 100 || value == 0 ? 0 : value >= 10 ? 1 : value >= 0.1 ? 2 : 3;
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }

  static String format(MedianAndRange spread, String unit) {
    String range =
        spread.least() == spread.most() ? "" : " ±" + Math.round(100 * spread.relative()) + "%";
    return format(spread.median()) + unit + range;
  }
}
