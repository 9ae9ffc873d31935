package io.asymkv.cli.drill.cluster;

/** The cluster did not do what a drill expects of it, or a fault did not take effect. */
public final class DrillFailedException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public DrillFailedException(String message) {
    super(message);
  }
}
