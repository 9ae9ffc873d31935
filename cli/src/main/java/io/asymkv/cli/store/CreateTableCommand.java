package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "create-table", description = "Creates a table, unless it is there already.")
public final class CreateTableCommand extends StoreCommand {
  @Parameters(paramLabel = "NAME", description = "The table's name.")
  private String name;

  @Option(
      names = "--index",
      paramLabel = "KIND",
      defaultValue = "btree",
      description = "The kind of index. Default: btree.")
  private String kind;

  @Override
  public Exit run(Console console) {
    return withStore(store -> store.createTable(name, kind));
  }
}
