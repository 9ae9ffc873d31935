package io.asymkv.cli.store;

import io.asymkv.KeyRange;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.cli.rows.JsonExport;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "export", description = "Prints a table as JSON Lines, for import to read back.")
public final class ExportCommand extends StoreCommand {
  @Mixin private RangeOptions keys;
  @Mixin private TableOption table;

  @Override
  public Exit run(Console console) throws IOException {
    KeyRange range = keys.range();
    JsonExport export = new JsonExport(console.out());
    return withStore(store -> table.forEach(store, range, export::write));
  }
}
