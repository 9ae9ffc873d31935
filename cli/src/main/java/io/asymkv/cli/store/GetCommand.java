package io.asymkv.cli.store;

import static io.asymkv.cli.console.Escapes.quote;

import io.asymkv.Table;
import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "get", description = "Prints a key's value as it is.")
public final class GetCommand extends StoreCommand {
  @Parameters(paramLabel = "KEY", description = "The key. If it is absent, the exit code is 1.")
  private String key;

  @Mixin private TableOption table;
  @Mixin private EscapeOption escapes;

  @Override
  public Exit run(Console console) {
    byte[] keyBytes = escapes.bytes(key);
    return askStore(
        store -> {
          Table found = table.find(store).orElse(null);
          byte[] value = found == null ? null : found.get(keyBytes);
          if (value == null) {
            console.tell(
                "There is no key " + quote(key) + " in table " + quote(table.name()) + ".");
            return Exit.NO;
          }
          print(console, value);
          return Exit.DONE;
        });
  }

  /** Prints bytes as they are, with a newline only on a terminal. */
  static void print(Console console, byte[] value) {
    console.out().write(value);
    if (console.out().isTerminal()) {
      console.out().write('\n');
    }
  }
}
