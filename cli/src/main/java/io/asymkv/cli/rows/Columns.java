package io.asymkv.cli.rows;

import static io.asymkv.cli.console.Escapes.quote;
import static java.util.stream.Collectors.joining;

import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Escapes;
import io.asymkv.cli.console.Exit;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Which columns hold the key and the value, counted from 0.
 *
 * @param value {@link #NONE} if values are empty
 */
record Columns(List<Integer> key, int value) {
  static final int NONE = -1;

  private static final int NAMES_IN_A_MESSAGE = 12;

  /**
   * Finds the columns that the user asked for.
   *
   * @param names the columns' names, or an empty list if they have none
   * @param defaults the columns to take where the user has named none
   */
  static Columns choose(ReadOptions options, List<String> names, int width, Columns defaults) {
    List<Integer> key =
        options.key.isEmpty()
            ? defaults.key
            : options.key.stream().map(column -> find(column, names, width)).toList();
    if (options.value != null) {
      return new Columns(key, find(options.value, names, width));
    }
    int value =
        IntStream.concat(IntStream.of(defaults.value), IntStream.range(0, width))
            .filter(column -> column >= 0 && column < width && !key.contains(column))
            .findFirst()
            .orElse(NONE);
    return new Columns(key, value);
  }

  static boolean isNumber(String column) {
    return column.matches("\\d{1,9}");
  }

  /** Whether a name in a file is the one that the user means, case and padding aside. */
  static boolean isCalled(String name, String wanted) {
    return name.strip().equalsIgnoreCase(wanted.strip());
  }

  /** The fewest cells that a row must have. */
  int cellsNeeded() {
    return 1 + key.stream().reduce(value, Math::max);
  }

  /** Tells the choice, as in "keys from 'id' and values from 'name'". */
  String describe(List<String> names) {
    return "keys from "
        + key.stream().map(column -> name(column, names)).collect(joining(" with "))
        + (value == NONE ? " and empty values" : " and values from " + name(value, names));
  }

  private static String name(int column, List<String> names) {
    return names.isEmpty() ? "column " + (column + 1) : quote(names.get(column));
  }

  private static int find(String wanted, List<String> names, int width) {
    List<Integer> found = matching(names, wanted::equals);
    if (found.isEmpty()) {
      found = matching(names, name -> isCalled(name, wanted));
    }
    if (found.size() == 1) {
      return found.getFirst();
    }
    int number = isNumber(wanted) ? Integer.parseInt(wanted) : 0;
    if (number >= 1 && number <= width) {
      return number - 1;
    }
    String known =
        names.stream().limit(NAMES_IN_A_MESSAGE).map(Escapes::quote).collect(joining(", "));
    String problem = found.isEmpty() ? "There is no column " : "Several columns are called ";
    String orName = names.isEmpty() || !found.isEmpty() ? "." : ", or a name: " + known + ".";
    throw new CommandException(
        Exit.USAGE, problem + quote(wanted) + ".\nGive a number from 1 to " + width + orName);
  }

  private static List<Integer> matching(List<String> names, Predicate<String> test) {
    return IntStream.range(0, names.size()).filter(i -> test.test(names.get(i))).boxed().toList();
  }
}
