package io.asymkv.cli.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.cli.console.Exit;
import java.util.function.BiConsumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The subcommands that list, create and drop tables. */
public final class TableCommands {
  private TableCommands() {}

  @Command(name = "tables", description = "Prints each table's name and kind of index.")
  static Exit tables(@Mixin StoreContext context) {
    BiConsumer<String, String> print =
        (name, kind) -> context.out().fields(name.getBytes(UTF_8), kind.getBytes(UTF_8));
    return context.withStore(store -> store.catalog().forEach(print));
  }

  @Command(name = "create-table", description = "Creates a table, unless it is there already.")
  static Exit createTable(
      @Mixin StoreContext context,
      @Parameters(paramLabel = "NAME", description = "The table's name.") String name,
      @Option(
              names = "--index",
              paramLabel = "KIND",
              defaultValue = "btree",
              description = "The kind of index. Default: btree.")
          String kind) {
    return context.withStore(store -> store.createTable(name, kind));
  }

  @Command(name = "drop-table", description = "Removes a table with all its keys.")
  static Exit dropTable(
      @Mixin StoreContext context,
      @Parameters(paramLabel = "NAME", description = "The table's name.") String name) {
    return context.withStore(
        store -> {
          if (!store.dropTable(name)) {
            throw TableOption.missing(name);
          }
        });
  }
}
