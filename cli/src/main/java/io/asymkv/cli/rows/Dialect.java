package io.asymkv.cli.rows;

import static io.asymkv.cli.console.Escapes.quote;
import static java.util.Comparator.comparingLong;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** How a text falls into cells, and how to tell that from a sample of it. */
record Dialect(char separator, boolean quotes, boolean comments, boolean trim) {
  /** The separator of a plain list, which no text contains. */
  private static final char NONE = 0;

  /** The separators that are tried, the likelier first. */
  private static final String SEPARATORS = "\t,;|";

  private static final Pattern SEPARATOR = Pattern.compile("[" + SEPARATORS + "]");
  private static final Pattern PROSE_COMMENT = Pattern.compile("#+( .*)?");

  /** A dialect with the rows that it makes of the sample, blank ones left out. */
  private record Candidate(Dialect dialect, List<List<String>> rows, boolean failed) {
    static final Comparator<Candidate> BEST_FIRST =
        comparingLong(Candidate::splitRows).thenComparingLong(Candidate::evenRows).reversed();

    long splitRows() {
      return rows.stream().filter(row -> row.size() > 1).count();
    }

    /** How many rows have the commonest width. */
    long evenRows() {
      return rows.stream().collect(groupingBy(List::size, counting())).values().stream()
          .reduce(0L, Math::max);
    }

    boolean isTable() {
      return splitRows() * 2 > rows.size() || (!rows.isEmpty() && rows.getFirst().size() > 1);
    }

    /** Whether a space follows each separator, as people type it, in the first row and most. */
    boolean isSpaced() {
      List<Boolean> spaced =
          rows.stream()
              .map(row -> row.stream().skip(1).filter(cell -> !cell.isEmpty()).toList())
              .filter(cells -> !cells.isEmpty())
              .map(cells -> cells.stream().allMatch(cell -> cell.startsWith(" ")))
              .toList();
      return spaced.size() > 1
          && spaced.getFirst()
          && Collections.frequency(spaced, true) * 2 > spaced.size();
    }
  }

  /**
   * Picks the dialect that fits a sample best.
   *
   * @param separator null unless the user or the file has declared it
   */
  static Dialect of(
      String sample, @Nullable Format format, @Nullable Character separator, ReadOptions options) {
    boolean comments = requireNonNullElse(options.comments, beginsWithComments(sample));
    Dialect list = new Dialect(NONE, false, comments, Boolean.TRUE.equals(options.trim));
    if (format == Format.LINES) {
      return list;
    }
    List<Candidate> trials =
        (separator == null ? SEPARATORS : separator.toString())
            .chars()
            .mapToObj(candidate -> trial(sample, (char) candidate, comments, options))
            .sorted(Candidate.BEST_FIRST)
            .toList();
    Candidate best = trials.getFirst();
    if (separator == null && !best.isTable()) {
      char usual = format == Format.TSV ? '\t' : ',';
      return format == null ? list : trial(sample, usual, comments, options).dialect;
    }
    if (separator == null && isAmbiguous(best, trials.get(1), format)) {
      throw new BadInputException(
          "Both %s and %s could be the separator. Choose one with --separator."
              .formatted(best.dialect.quotedSeparator(), trials.get(1).dialect.quotedSeparator()));
    }
    boolean trim = requireNonNullElse(options.trim, best.isSpaced());
    return new Dialect(best.dialect.separator, best.dialect.quotes, comments, trim);
  }

  /** Whether every cell of a row is empty or white space. Old editors end a file with Ctrl-Z. */
  static boolean isBlank(List<String> cells) {
    for (String cell : cells) {
      if (!cell.isBlank() && !cell.equals("\032")) {
        return false;
      }
    }
    return true;
  }

  boolean isList() {
    return separator == NONE;
  }

  String quotedSeparator() {
    return quote(String.valueOf(separator));
  }

  /** The format for the parser. It keeps blank lines, so that lines can be counted. */
  CSVFormat.Builder format() {
    return CSVFormat.RFC4180
        .builder()
        .setDelimiter(separator)
        .setQuote(quotes ? Character.valueOf('"') : null)
        .setCommentMarker(comments ? Character.valueOf('#') : null)
        .setIgnoreSurroundingSpaces(trim);
  }

  /** The rows of a sample, blank ones too, up to the first that cannot be read. */
  List<List<String>> rows(String sample) {
    List<List<String>> rows = new ArrayList<>();
    parse(sample, rows);
    return rows;
  }

  /** Adds the sample's rows to a list, and says whether all could be read. */
  private boolean parse(String sample, List<List<String>> rows) {
    // The sample may end inside a quoted cell.
    try (CSVParser parser = CSVParser.parse(sample, format().setLenientEof(true).get())) {
      for (CSVRecord record : parser) {
        rows.add(record.toList());
      }
      return true;
    } catch (IOException | UncheckedIOException malformed) {
      return false;
    }
  }

  private static Candidate trial(
      String sample, char separator, boolean comments, ReadOptions options) {
    boolean quotes = requireNonNullElse(options.quotes, true);
    Candidate trial =
        new Dialect(separator, quotes, comments, Boolean.TRUE.equals(options.trim)).trial(sample);
    // Spreadsheets quote cells between tabs, while most other programs do not.
    return trial.failed && separator == '\t' && options.quotes == null
        ? new Dialect(separator, false, comments, trial.dialect.trim).trial(sample)
        : trial;
  }

  private Candidate trial(String sample) {
    List<List<String>> rows = new ArrayList<>();
    boolean failed = !parse(sample, rows);
    rows.removeIf(Dialect::isBlank);
    return new Candidate(this, rows, failed);
  }

  /** A tie is no doubt if it is with the rare bar, or with a tab outside a CSV file. */
  private static boolean isAmbiguous(Candidate best, Candidate second, @Nullable Format format) {
    return Candidate.BEST_FIRST.compare(best, second) == 0
        && second.dialect.separator != '|'
        && (best.dialect.separator != '\t' || format == Format.CSV);
  }

  /** Whether the first lines begin with # and cannot be rows, as {@code #ff0000,red} can. */
  private static boolean beginsWithComments(String sample) {
    List<String> lines = sample.lines().filter(line -> !line.isBlank()).toList();
    List<String> marked = lines.stream().takeWhile(line -> line.startsWith("#")).toList();
    boolean tableFollows =
        marked.size() < lines.size() && SEPARATOR.matcher(lines.get(marked.size())).find();
    List<String> prose = marked.stream().filter(PROSE_COMMENT.asMatchPredicate()).toList();
    return prose.size() > 1
        || (tableFollows ? marked : prose).stream().anyMatch(SEPARATOR.asPredicate().negate());
  }
}
