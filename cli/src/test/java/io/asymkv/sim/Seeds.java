package io.asymkv.sim;

import java.util.function.LongConsumer;
import java.util.function.Predicate;

/** Runs a simulation for each seed of a range, which {@code -Dsim.seeds=FIRST-LAST} can replace. */
final class Seeds {
  private Seeds() {}

  static void forEach(int byDefault, LongConsumer run) {
    String[] range = System.getProperty("sim.seeds", "1-" + byDefault).split("-", -1);
    long last = Long.parseLong(range[range.length - 1]);
    for (long seed = Long.parseLong(range[0]); seed <= last; seed++) {
      try {
        run.accept(seed);
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError(
            "Seed %d fails; replay it with -Dsim.seeds=%d. %s"
                .formatted(seed, seed, e.getMessage()),
            e);
      }
    }
  }

  /** Returns what the first failing seed says, where a bug has been planted. */
  static String firstFailure(LongConsumer run) {
    return firstFailureBut(_ -> false, run);
  }

  /** The same, passing over seeds in which the product's own guard speaks up before a checker. */
  static String firstFailureBut(Predicate<String> mutex, LongConsumer run) {
    for (long seed = 1; seed <= 1_000; seed++) {
      try {
        run.accept(seed);
      } catch (AssertionError e) {
        if (!mutex.test(e.getMessage())) {
          return "Seed " + seed + ". " + e.getMessage();
        }
      }
    }
    throw new AssertionError("No seed caught the planted bug.");
  }
}
