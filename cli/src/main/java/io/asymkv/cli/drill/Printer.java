package io.asymkv.cli.drill;

import io.asymkv.cli.drill.cluster.Timeline;
import java.io.IOException;

/** Tells the operator about the drills, as they go. */
interface Printer {
  default void begin(Drill drill, long seed) {}

  default void event(Timeline.Event event) {}

  void end(Report report) throws IOException;

  /** Follows the last drill. */
  default void conclude() {}
}
