package io.asymkv.cli.console;

import org.jspecify.annotations.Nullable;

/** Ends a subcommand with an exit code, and one or two lines that give the cause and the remedy. */
public class CommandException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Exit exit;

  public CommandException(Exit exit, String message) {
    this(exit, message, null);
  }

  /** Creates the error from the one that led to it. */
  public CommandException(Exit exit, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.exit = exit;
  }

  /** How the process should end. */
  public final Exit exit() {
    return exit;
  }
}
