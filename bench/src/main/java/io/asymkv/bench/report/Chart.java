package io.asymkv.bench.report;

import java.util.List;
import java.util.Locale;
import java.util.stream.DoubleStream;

/** Ratios as bars on a logarithmic axis: right of 1 for a win, left for a loss. */
final class Chart {
  private static final int WIDTH = 900;
  private static final int AXIS_LEFT = 450;
  private static final int AXIS_RIGHT = 830;
  private static final int TOP = 44;
  private static final int ROW = 24;
  private static final int BOTTOM = 30;

  private final StringBuilder svg = new StringBuilder();
  private final int leastPower;
  private final int mostPower;

  private Chart(List<Ratio> ratios) {
    double[] powers =
        ratios.stream()
            .flatMapToDouble(ratio -> DoubleStream.of(ratio.value(), ratio.target().bound()))
            .map(Chart::log2)
            .toArray();
    leastPower = (int) Math.floor(DoubleStream.of(powers).reduce(-1, Math::min));
    mostPower = (int) Math.ceil(DoubleStream.of(powers).reduce(1, Math::max));
  }

  static String draw(List<Ratio> ratios) {
    Chart chart = new Chart(ratios);
    int axis = TOP + ROW * ratios.size();
    chart.line(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif'"
            + " font-size='13' fill='#1f2328' role='img'>",
        WIDTH, axis + BOTTOM);
    chart.line("<rect width='100%%' height='100%%' fill='#ffffff'/>");
    String caption =
        "AsymKV's speed as a multiple of the other's. A tick marks the target; orange misses it.";
    chart.text(WIDTH / 2.0, 24, "middle", caption);
    chart.scale(axis);
    for (int i = 0; i < ratios.size(); i++) {
      chart.bar(ratios.get(i), TOP + ROW * i);
    }
    chart.line("</svg>");
    return chart.svg.toString();
  }

  private void scale(int axis) {
    for (int power = leastPower; power <= mostPower; power++) {
      double x = x(Math.pow(2, power));
      rule(x, TOP - 4, axis, power == 0 ? "#57606a" : "#e4e7eb", 1);
      text(x, axis + 18, "middle", power < 0 ? "1/" + (1L << -power) : Long.toString(1L << power));
    }
  }

  private void bar(Ratio ratio, int top) {
    double from = Math.min(x(1), x(ratio.value()));
    double to = Math.max(x(1), x(ratio.value()));
    double target = x(ratio.target().bound());
    String against = ratio.against().of().replaceFirst(" \\(.*", "");
    text(AXIS_LEFT - 12, top + 15, "end", ratio.work() + " / " + against);
    line(
        "<rect x='%.1f' y='%d' width='%.1f' height='14' fill='%s'/>",
        from, top + 4, to - from, ratio.isMet() ? "#2f6fb3" : "#e08a1e");
    rule(target, top + 1, top + 21, "#1f2328", 2);
    text(Math.max(to, target) + 6, top + 15, "start", Figure.format(ratio.value()) + "×");
  }

  private void rule(double x, int from, int to, String colour, int width) {
    line("<path d='M%.1f %dV%d' stroke='%s' stroke-width='%d'/>", x, from, to, colour, width);
  }

  private void text(double x, int y, String anchor, String text) {
    String escaped = text.replace("&", "&amp;").replace("<", "&lt;");
    line("<text x='%.1f' y='%d' text-anchor='%s'>%s</text>", x, y, anchor, escaped);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
  private void line(String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }

  private double x(double ratio) {
    return AXIS_LEFT
        + (log2(ratio) - leastPower) / (mostPower - leastPower) * (AXIS_RIGHT - AXIS_LEFT);
  }

  private static double log2(double value) {
    return Math.log(value) / Math.log(2);
  }
}
