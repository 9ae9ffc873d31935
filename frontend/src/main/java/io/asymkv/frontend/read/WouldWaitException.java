package io.asymkv.frontend.read;

/** A read that may only use the local state needs more than that. */
public final class WouldWaitException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public WouldWaitException() {
    super("the read would have to wait", null, false, false);
  }
}
