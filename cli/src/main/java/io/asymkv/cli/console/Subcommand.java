package io.asymkv.cli.console;

import java.io.IOException;
import java.lang.System.Logger.Level;

/**
 * A subcommand with a class of its own. It declares its name and options with picocli, and is
 * listed in {@code Main}.
 */
public interface Subcommand {
  /** Does the work. It fails with a {@link CommandException} or one of the store's errors. */
  Exit run(Console console) throws IOException, InterruptedException;

  /** The least important log records that its user wants to see. */
  default Level logLevel() {
    return Level.WARNING;
  }
}
