package io.asymkv.bench.report;

import java.math.BigDecimal;
import java.util.List;

/** A measured figure over the one that it is held against. */
public record Ratio(String work, Figure measured, Figure against, Target target) {
  static final List<String> HEADING =
      List.of("Work", "Measured", "Against", "Ratio", "Target", "Met");

  public double value() {
    return measured.value() / against.value();
  }

  boolean isMet() {
    return target.isMetBy(value());
  }

  List<String> cells() {
    String first = measured.of() + ": " + measured.text();
    String second = against.of() + ": " + against.text();
    return List.of(
        work, first, second, Figure.format(value()), target.text(), isMet() ? "yes" : "**no**");
  }

  /** A bound on a ratio. */
  public record Target(double bound, boolean isFloor) {
    public static Target atLeast(double bound) {
      return new Target(bound, true);
    }

    public static Target atMost(double bound) {
      return new Target(bound, false);
    }

    boolean isMetBy(double ratio) {
      return isFloor ? ratio >= bound : ratio <= bound;
    }

    String text() {
      return (isFloor ? "≥ " : "≤ ")
          + BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
    }
  }
}
