package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "drop-table", description = "Removes a table with all its keys.")
public final class DropTableCommand extends StoreCommand {
  @Parameters(paramLabel = "NAME", description = "The table's name.")
  private String name;

  @Override
  public Exit run(Console console) {
    return withStore(
        store -> {
          if (!store.dropTable(name)) {
            throw TableOption.missing(name);
          }
        });
  }
}
