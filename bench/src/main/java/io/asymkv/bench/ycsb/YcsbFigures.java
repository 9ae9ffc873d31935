package io.asymkv.bench.ycsb;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.bench.subject.WrongResultException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import site.ycsb.measurements.Measurements;
import site.ycsb.measurements.exporter.TextMeasurementsExporter;

/** The figures that YCSB prints, in lines such as {@code [READ], Return=OK, 1000}. */
final class YcsbFigures {
  private static final Pattern LINE = Pattern.compile("\\[(.+)\\], (.+), ([\\d.E-]+)");
  private static final String OUTCOME = " Return=";

  private final Map<String, Double> figures = new TreeMap<>();

  YcsbFigures(List<String> output) {
    for (String text : output) {
      Matcher line = LINE.matcher(text);
      if (line.matches()) {
        figures.put(line.group(1) + " " + line.group(2), Double.parseDouble(line.group(3)));
      }
    }
  }

  /** What YCSB's code has counted in this process so far. */
  static YcsbFigures ofThisProcess() throws IOException {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    try (TextMeasurementsExporter exporter = new TextMeasurementsExporter(text)) {
      Measurements.getMeasurements().exportMeasurements(exporter);
    }
    return new YcsbFigures(text.toString(UTF_8).lines().toList());
  }

  /** A figure, or 0 if there is none. */
  double get(String operation, String measure) {
    return figures.getOrDefault(operation + " " + measure, 0.0);
  }

  long succeeded(String operation) {
    return (long) get(operation, "Return=OK");
  }

  /** Each kind of failure, with its count. */
  List<String> failures() {
    return figures.entrySet().stream()
        .filter(figure -> figure.getKey().contains(OUTCOME))
        .filter(figure -> !figure.getKey().endsWith(OUTCOME + "OK"))
        .map(figure -> figure.getKey() + ": " + figure.getValue().longValue())
        .toList();
  }

  void requireNoFailureSince(YcsbFigures before, String subject) {
    if (!failures().equals(before.failures())) {
      throw new WrongResultException(
          "YCSB met failures in " + subject + ". " + String.join(", ", failures()) + ".");
    }
  }
}
