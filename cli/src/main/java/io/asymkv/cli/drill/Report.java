package io.asymkv.cli.drill;

import io.asymkv.cli.drill.clients.CallCounts;
import io.asymkv.cli.drill.cluster.ResourceUse;
import io.asymkv.cli.drill.cluster.Timeline;
import java.time.Duration;
import java.util.List;

/**
 * The outcome of one run of a drill.
 *
 * @param outage the longest that any writing client waited for one call
 * @param atStart empty, like {@code atEnd}, unless the drill ran for a duration
 */
record Report(
    Drill drill,
    long seed,
    Duration took,
    Duration outage,
    CallCounts counts,
    List<Timeline.Event> timeline,
    List<ResourceUse> atStart,
    List<ResourceUse> atEnd,
    List<String> problems) {

  boolean passed() {
    return problems.isEmpty();
  }
}
