package io.asymkv.cli.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import picocli.CommandLine.Command;

@Command(name = "tables", description = "Prints each table's name and kind of index.")
public final class TablesCommand extends StoreCommand {
  @Override
  public Exit run(Console console) {
    return withStore(
        store -> {
          store
              .catalog()
              .forEach(
                  (name, kind) -> console.out().fields(name.getBytes(UTF_8), kind.getBytes(UTF_8)));
        });
  }
}
