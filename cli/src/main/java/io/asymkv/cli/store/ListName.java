package io.asymkv.cli.store;

import io.asymkv.ItemList;
import io.asymkv.Store;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Escapes;
import io.asymkv.cli.console.Exit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Parameters;

/** Which queue or stack a subcommand works on. Only a push creates it. */
final class ListName {
  @Parameters(index = "0", paramLabel = "NAME", description = "The queue or stack.")
  private String name;

  /** Returns the list of that name, whichever its kind, or else a new queue. */
  ItemList findOrCreate(Store store, boolean mustBeStack) {
    return mustBeStack
        ? store.stack(name)
        : store.findList(name).orElseGet(() -> store.queue(name));
  }

  /** Returns the list. A missing one is more likely a slip than empty, and is a plain no. */
  ItemList require(Store store) {
    return store
        .findList(name)
        .orElseThrow(
            () ->
                new CommandException(
                    Exit.NO,
                    "There is no queue or stack "
                        + Escapes.quote(name)
                        + ". 'tables' lists them, and 'push' makes one."));
  }

  /** Prints an item as it is, or says that there was none. */
  Exit print(Console console, byte @Nullable [] item) {
    if (item == null) {
      console.tell(Escapes.quote(name) + " is empty.");
      return Exit.NO;
    }
    GetCommand.print(console, item);
    return Exit.DONE;
  }
}
