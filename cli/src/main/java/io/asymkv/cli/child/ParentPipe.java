package io.asymkv.cli.child;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.function.Consumer;

/**
 * A child's end of the pipe from its parent. The kernel closes the pipe however the parent ends,
 * {@code kill -9} included, and the child then halts.
 */
public final class ParentPipe {
  private ParentPipe() {}

  /** Hands each line of standard input to a listener, on a thread of its own. */
  public static void hold(Consumer<String> listener) {
    Thread.ofPlatform()
        .name("asymkv-parent-pipe")
        .daemon()
        .start(
            () -> {
              try {
                new BufferedReader(new InputStreamReader(System.in, UTF_8))
                    .lines()
                    .forEach(listener);
              } finally {
                Runtime.getRuntime().halt(1);
              }
            });
  }
}
