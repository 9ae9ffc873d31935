package io.asymkv.sim;

import io.asymkv.backend.pool.LogSizes;

/** The sizes of one run: logs so small that they wrap all the time, and what fits in them. */
record Sizes(LogSizes logSizes, int largestValue) {
  static Sizes draw(Simulation sim) {
    return switch (sim.random().nextInt(8)) {
      // Values of several blocks.
      case 0 -> new Sizes(new LogSizes(256 << 10, 128 << 10), 140_000);
      case 1, 2, 3 -> new Sizes(new LogSizes(64 << 10, 128 << 10), 6_000);
      default -> new Sizes(new LogSizes(24 << 10, 64 << 10), 1_500);
    };
  }

  /** The length of a value that is written alone. */
  int valueBytes(Simulation sim) {
    return sim.oneIn(25) ? sim.random().nextInt(largestValue) : smallValueBytes(sim);
  }

  /** The length of a value in a batch. */
  int smallValueBytes(Simulation sim) {
    return sim.random().nextInt(sim.pick(20, 200, 400));
  }

  static long cacheBytes(Simulation sim) {
    return sim.pick(0, 12 << 10, 16 << 20, 16 << 20);
  }
}
