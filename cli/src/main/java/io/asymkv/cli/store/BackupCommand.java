package io.asymkv.cli.store;

import io.asymkv.cli.console.Console;
import io.asymkv.cli.console.Exit;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "backup", description = "Copies all tables into a file, while the store serves.")
public final class BackupCommand extends StoreCommand {
  @Parameters(paramLabel = "FILE", description = "The file to make. It must not exist.")
  private Path file;

  @Override
  public Exit run(Console console) {
    return withStore(store -> store.backup(file));
  }
}
