package io.asymkv.frontend.read;

/** A replay has changed a block that a read of an earlier view needs. The read starts over. */
public final class StaleViewException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  StaleViewException() {
    super("a replay has overtaken the read", null, false, false);
  }
}
