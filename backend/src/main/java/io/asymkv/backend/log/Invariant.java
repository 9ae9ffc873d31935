package io.asymkv.backend.log;

/**
 * Checks that stay on in production, where a bug would lose data. A broken one is an {@link Error},
 * so that no handler of operational faults takes it for one, and it stops the pool and its node.
 */
public final class Invariant {
  private Invariant() {}

  public static void check(boolean holds, String rule, long position) {
    if (!holds) {
      throw new AssertionError("A bug has broken the rule that " + rule + ", at " + position);
    }
  }
}
