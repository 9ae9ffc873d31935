package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "restore", description = "Puts a backup into an empty store.")
public final class RestoreCommand extends StoreCommand {
  @Parameters(paramLabel = "FILE", description = "A file that 'backup' has made.")
  private Path file;

  @Override
  public Exit run(Console console) {
    return withStore(store -> store.restore(file));
  }
}
