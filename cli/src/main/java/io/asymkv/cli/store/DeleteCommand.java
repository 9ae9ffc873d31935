package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "delete", description = "Removes a key, if it is there.")
public final class DeleteCommand extends StoreCommand {
  @Parameters(paramLabel = "KEY", description = "The key.")
  private String key;

  @Mixin private TableOption table;
  @Mixin private EscapeOption escapes;

  @Override
  public Exit run(Console console) {
    byte[] keyBytes = escapes.bytes(key);
    return withStore(store -> table.find(store).ifPresent(found -> found.delete(keyBytes)));
  }
}
