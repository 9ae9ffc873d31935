package io.asymkv.cli.store;

import static io.asymkv.cli.console.Escapes.quote;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import java.util.Optional;
import java.util.function.Consumer;
import picocli.CommandLine.Option;

/** Which table a subcommand works on. Only those that write create it. */
final class TableOption {
  private static final String DEFAULT = "default";

  @Option(
      names = "--table",
      paramLabel = "NAME",
      defaultValue = DEFAULT,
      description = "The table. Default: default.")
  private String name;

  String name() {
    return name;
  }

  Table findOrCreate(Store store) {
    return store.table(name);
  }

  /**
   * Returns the table, or nothing if it is the default one and has never been written. Any other
   * missing table is more likely a slip than empty, and is a plain no.
   */
  Optional<Table> find(Store store) {
    Optional<Table> table = store.findTable(name);
    if (table.isEmpty() && !name.equals(DEFAULT)) {
      throw missing(name);
    }
    return table;
  }

  /** Visits the entries in a range of the table that {@link #find} returns. */
  void forEach(Store store, KeyRange range, Consumer<Entry> visitor) {
    Optional<Table> table = find(store);
    if (table.isPresent()) {
      try (Cursor entries = table.get().scan(range)) {
        entries.forEach(visitor);
      }
    }
  }

  static CommandException missing(String name) {
    String remedy = "'tables' lists them, and 'create-table' makes one.";
    return new CommandException(Exit.NO, "There is no table " + quote(name) + ". " + remedy);
  }
}
