package io.asymkv;

/** The caller asked for something meaningless, such as an unknown option or kind of table. */
public final class InvalidRequestException extends StoreException {
  private static final long serialVersionUID = 1L;

  /** Creates the error, with a message that names the cause. */
  public InvalidRequestException(String message) {
    super(message);
  }
}
