package io.asymkv.cli.console;

import io.asymkv.format.Release;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The level of a store that a command makes. */
public final class LevelOption {
  @Option(
      names = "--level",
      paramLabel = "N",
      description = "Of a new store. Release 0.1.0 can use level 1. Default: the newest.")
  private @Nullable Integer asked;

  public int level() {
    return asked == null ? Release.CURRENT.level() : Release.checkLevel(asked);
  }

  public boolean isGiven() {
    return asked != null;
  }

  /** Says so if the store exists at another level, which is no error. */
  public void tellIfOtherThan(int actual, Console console) {
    if (actual < level()) {
      console.tell(
          "The store is at level %d. 'asymkv upgrade' raises it to %d.".formatted(actual, level()));
    } else if (actual > level()) {
      console.tell(
          "The store exists at level %d. --level is only for a new one.".formatted(actual));
    }
  }
}
