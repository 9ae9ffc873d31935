package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import io.asymkv.format.Limits;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "increment", description = "Adds to a decimal number, and prints the sum.")
public final class IncrementCommand extends StoreCommand {
  @Parameters(index = "0", paramLabel = "KEY", description = "The key. If absent, it counts as 0.")
  private String key;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "DELTA",
      description = "What to add, which may be negative. Default: 1.")
  private long delta = 1;

  @Mixin private TableOption table;
  @Mixin private EscapeOption escapes;

  @Override
  public Exit run(Console console) {
    byte[] keyBytes = escapes.bytes(key);
    Limits.checkKey(keyBytes);
    return withStore(
        store ->
            console
                .out()
                .line(Long.toString(table.findOrCreate(store).increment(keyBytes, delta))));
  }
}
