package io.asymkv.cli.store;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.KeyRange;
import io.asymkv.Table;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.console.Output;
import io.asymkv.cli.rows.JsonExport;
import java.io.IOException;
import java.io.UncheckedIOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "export", description = "Prints a table as JSON Lines, for import to read back.")
public final class ExportCommand extends StoreCommand {
  @Mixin private RangeOptions keys;
  @Mixin private TableOption table;

  @Override
  public Exit run(Console console) {
    KeyRange range = keys.range();
    return withStore(
        store -> table.find(store).ifPresent(found -> print(found, range, console.out())));
  }

  private static void print(Table table, KeyRange range, Output out) {
    try (Cursor entries = table.scan(range)) {
      JsonExport export = new JsonExport(out);
      for (Entry entry : entries) {
        export.write(entry.key(), entry.value(), entry.expiresAt());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
