package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "size", description = "Prints the number of items in a queue or a stack.")
public final class SizeCommand extends StoreCommand {
  @Mixin private ListName list;

  @Override
  public Exit run(Console console) {
    return withStore(store -> console.out().line(Long.toString(list.require(store).size())));
  }
}
