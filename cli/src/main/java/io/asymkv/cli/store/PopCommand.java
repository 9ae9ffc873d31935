package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "pop", description = "Removes and prints the next item of a queue or a stack.")
public final class PopCommand extends StoreCommand {
  @Mixin private ListName list;

  @Override
  public Exit run(Console console) {
    return askStore(store -> list.print(console, list.require(store).pop()));
  }
}
