package io.asymkv.gateway.resp;

/** Ends a request with an error reply. Whoever throws it has not written anything yet. */
public final class RespError extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Refuses with the general code, {@code ERR}. */
  public RespError(String message) {
    this("ERR", message);
  }

  public RespError(String code, String message) {
    super(code + " " + message, null, false, false);
  }

  public static RespError syntax() {
    return new RespError("syntax error");
  }

  public Reply.Failure reply() {
    return new Reply.Failure(String.valueOf(getMessage()));
  }
}
