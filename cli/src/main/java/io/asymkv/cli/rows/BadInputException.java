package io.asymkv.cli.rows;

/** A file, or a row in it, cannot be read. The message is one line with the cause and remedy. */
public final class BadInputException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  BadInputException(String message) {
    super(message);
  }

  /** Creates the error for a line, counted from 1. */
  public BadInputException(long line, String message) {
    super("Cannot import line " + line + ". " + message);
  }
}
