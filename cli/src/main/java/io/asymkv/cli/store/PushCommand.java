package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "push", description = "Adds an item to a queue or a stack, durably.")
public final class PushCommand extends StoreCommand {
  @Mixin private ListName list;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "ITEM",
      description = "The item. Default: all of standard input.")
  private @Nullable String item;

  @Option(names = "--stack", description = "Creates a stack, not a queue, if the name is new.")
  private boolean stack;

  @Mixin private EscapeOption escapes;

  @Override
  public Exit run(Console console) throws IOException {
    byte[] bytes = item == null ? PutCommand.readValue(console.in()) : escapes.bytes(item);
    return withStore(store -> list.findOrCreate(store, stack).push(bytes));
  }
}
