package io.asymkv.cli.rows;

import static io.asymkv.cli.console.Escapes.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.format.Limits;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** The rows of CSV, of TSV, or of a plain list. */
final class DelimitedRows implements Rows {
  /** Room for a value of nothing but doubled quotes, and for the other cells. */
  private static final long MAX_ROW_CHARS = 2L * Limits.VALUE_BYTES + (1 << 20);

  /** The first line by which spreadsheets declare the separator. */
  private static final Pattern DECLARATION = Pattern.compile("\"?sep=([^\"#\r\n])\"?[\r\n]");

  private static final Columns FIRST_TWO = new Columns(List.of(0), 1);

  private final Text text;
  private final CSVParser parser;
  private final Iterator<CSVRecord> records;
  private final long linesSkipped;
  private final Heading heading;
  private final Columns columns;
  private final int cellsNeeded;
  private final boolean extraCellsAllowed;
  private long line;

  private DelimitedRows(Text text, Dialect dialect, Heading heading, ReadOptions options)
      throws IOException {
    this.text = text;
    this.heading = heading;
    linesSkipped = text.line() - 1;
    parser = CSVParser.parse(text, dialect.format().get());
    records = parser.iterator();
    columns = Columns.choose(options, heading.names(), heading.width(), FIRST_TWO);
    cellsNeeded = columns.cellsNeeded();
    extraCellsAllowed = !heading.hasHeader() && options.value != null;
  }

  static DelimitedRows open(
      Text text, @Nullable Format format, ReadOptions options, Consumer<String> notes)
      throws IOException {
    Character separator = options.separator;
    Matcher declaration = DECLARATION.matcher(text.sample());
    if (format != Format.LINES && declaration.lookingAt()) {
      separator = separator != null ? separator : declaration.group(1).charAt(0);
      text.skipLines(1);
    }
    String sample = text.sample();
    Dialect dialect = Dialect.of(sample, format, separator, options);
    Heading heading = Heading.of(dialect.rows(sample), format, options);
    DelimitedRows rows = new DelimitedRows(text, dialect, heading, options);
    if (!sample.isBlank()) {
      explain(dialect, options, notes);
      rows.passHeading(options, notes);
    }
    return rows;
  }

  @Override
  public @Nullable Row next() throws IOException {
    List<String> cells = nextCells();
    if (cells == null) {
      return null;
    }
    if (cells.size() < cellsNeeded) {
      throw new BadInputException(
          line,
          "It has no column %d: %s. Complete the row, or check --separator and --format."
              .formatted(cellsNeeded, quote(String.join(" ", cells))));
    }
    if (cells.size() > heading.width()
        && !extraCellsAllowed
        && !Dialect.isBlank(cells.subList(heading.width(), cells.size()))) {
      throw new BadInputException(
          line,
          "It has %d cells, and the first row has %d. Put a cell that holds a separator in quotes."
              .formatted(cells.size(), heading.width()));
    }
    StringJoiner key = new StringJoiner(ReadOptions.KEY_JOINER);
    columns.key().forEach(column -> key.add(cells.get(column)));
    String value = columns.value() == Columns.NONE ? "" : cells.get(columns.value());
    return new Row(line, key.toString().getBytes(UTF_8), value.getBytes(UTF_8), null);
  }

  private static void explain(Dialect dialect, ReadOptions options, Consumer<String> notes) {
    if (dialect.comments() && options.comments == null) {
      notes.accept("Leaving out lines that begin with #. --no-comments keeps them.");
    }
    if (dialect.trim() && options.trim == null) {
      notes.accept("Removing the spaces around cells. --no-trim keeps them.");
    }
    if (!dialect.quotes() && !dialect.isList() && options.quotes == null) {
      notes.accept("Keeping quotes as text, since some do not enclose a whole cell.");
    }
  }

  private void passHeading(ReadOptions options, Consumer<String> notes) throws IOException {
    for (int title = 0; title < heading.titles(); title++) {
      nextCells();
      notes.accept("Leaving out line " + line + " as a title.");
    }
    String choice = "Taking " + columns.describe(heading.names()) + ".";
    if (heading.hasHeader()) {
      nextCells();
    }
    if (options.header != null) {
      notes.accept(choice);
    } else if (heading.hasHeader()) {
      notes.accept(choice + " If line " + line + " is data and not a header, add --no-header.");
    } else {
      notes.accept(choice + " If the first row is a header and not data, add --header.");
    }
  }

  /** Reads the next row that is not blank, and sets {@link #line} to where it begins. */
  private @Nullable List<String> nextCells() throws IOException {
    try {
      while (true) {
        line = linesSkipped + parser.getCurrentLineNumber() + 1;
        text.startRow(line, MAX_ROW_CHARS);
        if (!records.hasNext()) {
          return null;
        }
        CSVRecord record = records.next();
        if (record.hasComment()) {
          line += 1 + record.getComment().chars().filter(c -> c == '\n').count();
        }
        List<String> cells = Arrays.asList(record.values());
        if (!Dialect.isBlank(cells)) {
          return cells;
        }
      }
    } catch (UncheckedIOException e) {
      if (e.getCause() instanceof CSVException) {
        throw new BadInputException(
            line,
            "A quoted cell does not end in a quote. Double the quotes inside it, or add --no-quotes.");
      }
      throw new IOException(e.getMessage(), e);
    }
  }

  /**
   * What stands above a table's data.
   *
   * @param titles how many rows come before the header, not counting blank ones
   * @param names the header's cells, or an empty list if there is no header
   * @param width the number of cells in the header, or else in the first row
   */
  private record Heading(int titles, List<String> names, int width) {
    private static final int MAX_TITLES = 10;
    private static final Pattern NUMBER = Pattern.compile("\\d[\\dA-F]*");

    /**
     * Finds the heading in a table's first rows. CSV and TSV have a header unless the user says no.
     * Other text has none if it is a list, or if its first row is plainly like the rest.
     */
    static Heading of(List<List<String>> sample, @Nullable Format format, ReadOptions options) {
      List<List<String>> rows = sample.stream().filter(row -> !Dialect.isBlank(row)).toList();
      if (rows.isEmpty()) {
        return new Heading(0, List.of(), 2);
      }
      List<String> wanted =
          Stream.concat(options.key.stream(), Stream.ofNullable(options.value))
              .filter(column -> !Columns.isNumber(column))
              .toList();
      int titles = countTitles(sample, rows);
      boolean expected = format == Format.CSV || format == Format.TSV || !wanted.isEmpty();
      boolean header =
          options.header != null
              ? options.header
              : expected || (rows.get(titles).size() > 1 && !firstIsLikeTheRest(rows));
      if (!header) {
        return new Heading(0, List.of(), rows.getFirst().size());
      }
      for (int row = 0; !wanted.isEmpty() && row < Math.min(rows.size(), MAX_TITLES); row++) {
        if (hasAll(rows.get(row), wanted)) {
          titles = row;
          break;
        }
      }
      return new Heading(titles, rows.get(titles), rows.get(titles).size());
    }

    boolean hasHeader() {
      return !names.isEmpty();
    }

    private static boolean hasAll(List<String> row, List<String> wanted) {
      return wanted.stream()
          .allMatch(column -> row.stream().anyMatch(name -> Columns.isCalled(name, column)));
    }

    /** A title fills one cell, or is narrower than the table and has a blank row below it. */
    private static int countTitles(List<List<String>> sample, List<List<String>> rows) {
      List<Boolean> blankBelow = new ArrayList<>();
      for (int i = 0; i < sample.size(); i++) {
        if (!Dialect.isBlank(sample.get(i))) {
          blankBelow.add(i + 1 < sample.size() && Dialect.isBlank(sample.get(i + 1)));
        }
      }
      for (int row = 0; row < Math.min(rows.size(), MAX_TITLES); row++) {
        int filled = filledWidth(rows.get(row));
        boolean narrower = row + 1 < rows.size() && filled < filledWidth(rows.get(row + 1));
        if (filled > 1 && !(narrower && blankBelow.get(row))) {
          return row;
        }
      }
      return 0;
    }

    private static int filledWidth(List<String> row) {
      int width = row.size();
      while (width > 0 && row.get(width - 1).isBlank()) {
        width--;
      }
      return width;
    }

    /** Whether a cell of the first row differs only in its numbers from one below it. */
    private static boolean firstIsLikeTheRest(List<List<String>> rows) {
      List<String> first = rows.getFirst();
      for (int column = 0; column < first.size(); column++) {
        if (NUMBER.matcher(first.get(column)).find()) {
          String shape = shape(first.get(column));
          for (List<String> row : rows.subList(1, rows.size())) {
            if (column < row.size() && shape(row.get(column)).equals(shape)) {
              return true;
            }
          }
        }
      }
      return false;
    }

    private static String shape(String cell) {
      return NUMBER.matcher(cell).replaceAll("0");
    }
  }
}
