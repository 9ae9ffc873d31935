package io.asymkv.cli.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Client;
import io.asymkv.cli.Invocation;

/** Runs this build's {@code asymkv upgrade}. */
final class Upgrades {
  /** How a refusal names a front-end of release 1. */
  static final String OLD_FRONT_END = "front-end at 127\\.0\\.0\\.1\\S* has release 0\\.1\\.0";

  private Upgrades() {}

  /** Asserts that it is refused, and returns why. */
  static String refusal(String url) {
    return Invocation.on(Client.patient(url), "upgrade", "--wait=1s").fails(3);
  }

  /** Asserts that it raises the level, and that a second run finds nothing to do. */
  static void succeedTwice(String url) {
    assertThat(upgrade(url)).contains("level 2").doesNotContain("already");
    assertThat(upgrade(url)).contains("level 2", "already");
  }

  private static String upgrade(String url) {
    return Invocation.on(Client.patient(url), "upgrade", "--wait=1m").succeeds();
  }
}
