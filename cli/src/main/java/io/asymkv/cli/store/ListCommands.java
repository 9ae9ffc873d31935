package io.asymkv.cli.store;

import static io.asymkv.cli.console.Escapes.quote;

import io.asymkv.ItemList;
import io.asymkv.Store;
import io.asymkv.cli.console.CommandException;
import io.asymkv.cli.console.Exit;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The subcommands that work on a queue or a stack. Only a push creates it. */
public final class ListCommands {
  private ListCommands() {}

  @Command(name = "push", description = "Adds an item to a queue or a stack, durably.")
  static Exit push(
      @Mixin StoreContext context,
      @Parameters(index = "0", paramLabel = "NAME", description = "The queue or stack.")
          String name,
      @Parameters(
              index = "1",
              arity = "0..1",
              paramLabel = "ITEM",
              description = "The item. Default: all of standard input.")
          @Nullable String item,
      @Option(names = "--stack", description = "Creates a stack, not a queue, if the name is new.")
          boolean stack,
      @Mixin EscapeOption escapes)
      throws IOException {
    byte[] bytes = item == null ? context.readValue() : escapes.bytes(item);
    return context.withStore(store -> findOrCreate(store, name, stack).push(bytes));
  }

  @Command(name = "pop", description = "Removes and prints the next item of a queue or a stack.")
  static Exit pop(
      @Mixin StoreContext context,
      @Parameters(paramLabel = "NAME", description = "The queue or stack.") String name) {
    return context.printValue(
        store -> Optional.ofNullable(require(store, name).pop()), quote(name) + " is empty.");
  }

  @Command(name = "peek", description = "Prints the next item of a queue or a stack.")
  static Exit peek(
      @Mixin StoreContext context,
      @Parameters(paramLabel = "NAME", description = "The queue or stack.") String name) {
    return context.printValue(
        store -> Optional.ofNullable(require(store, name).peek()), quote(name) + " is empty.");
  }

  @Command(name = "size", description = "Prints the number of items in a queue or a stack.")
  static Exit size(
      @Mixin StoreContext context,
      @Parameters(paramLabel = "NAME", description = "The queue or stack.") String name) {
    return context.printNumber(store -> require(store, name).size());
  }

  /** Returns the list of that name, whichever its kind, or else a new queue. */
  private static ItemList findOrCreate(Store store, String name, boolean mustBeStack) {
    return mustBeStack
        ? store.stack(name)
        : store.findList(name).orElseGet(() -> store.queue(name));
  }

  /** Returns the list. A missing one is more likely a slip than empty, and is a plain no. */
  private static ItemList require(Store store, String name) {
    return store.findList(name).orElseThrow(() -> missing(name));
  }

  private static CommandException missing(String name) {
    String remedy = "'tables' lists them, and 'push' makes one.";
    return new CommandException(
        Exit.NO, "There is no queue or stack " + quote(name) + ". " + remedy);
  }
}
