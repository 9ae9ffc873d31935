package io.asymkv;

/** A directory or a peer is not AsymKV's, or has a format that this release does not know. */
public final class IncompatibleException extends StoreException {
  private static final long serialVersionUID = 1L;

  /** Creates the error, with a message that names the cause. */
  public IncompatibleException(String message) {
    super(message);
  }
}
