package io.asymkv.cli.store;

import io.asymkv.KeyRange;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Output;
import io.asymkv.cli.rows.JsonExport;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The subcommands that read a range of keys. */
public final class RangeCommands {
  private RangeCommands() {}

  @Command(name = "scan", description = "Prints keys and values in byte order, a line for each.")
  static Exit scan(
      @Mixin StoreContext context,
      @Option(names = "--limit", paramLabel = "N", description = "At most this many keys.")
          @Nullable Long limit,
      @Option(names = "--reverse", description = "The same keys, from the highest to the lowest.")
          boolean reverse,
      @Mixin RangeOptions keys,
      @Mixin TableOption table) {
    KeyRange ordered = reverse ? keys.range().reversed() : keys.range();
    KeyRange range = limit == null ? ordered : ordered.limit(limit);
    Output out = context.out();
    return context.withStore(
        store -> table.forEach(store, range, entry -> out.fields(entry.key(), entry.value())));
  }

  @Command(name = "count", description = "Prints the number of keys.")
  static Exit count(
      @Mixin StoreContext context, @Mixin RangeOptions keys, @Mixin TableOption table) {
    KeyRange range = keys.range();
    return context.printNumber(
        store -> table.find(store).map(found -> found.count(range)).orElse(0L));
  }

  @Command(name = "export", description = "Prints a table as JSON Lines, for import to read back.")
  static Exit export(
      @Mixin StoreContext context, @Mixin RangeOptions keys, @Mixin TableOption table)
      throws IOException {
    KeyRange range = keys.range();
    JsonExport export = new JsonExport(context.out());
    return context.withStore(store -> table.forEach(store, range, export::write));
  }
}
