package io.asymkv.cli.drill;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.cli.JsonFields;
import io.asymkv.cli.ReleaseOneList;
import io.asymkv.cli.child.ProcessUsage;
import io.asymkv.cli.console.Output;
import io.asymkv.cli.drill.clients.CallCounts;
import io.asymkv.cli.drill.cluster.ResourceUse;
import io.asymkv.cli.drill.cluster.Timeline;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** {@code drill} still has release 1's drills, and {@code --json} its fields. */
class ReleaseOneReportTest {
  @Test
  void everyDrillAndFieldRemains() throws IOException {
    List<ResourceUse> resourceUses =
        List.of(new ResourceUse("n1", 1, new ProcessUsage(1, 1, 1, 1), 1));
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    new JsonPrinter(new Output(printed, false, () -> false))
        .end(
            new Report(
                Drill.LOAD,
                1,
                Duration.ZERO,
                Duration.ZERO,
                CallCounts.NONE,
                List.of(new Timeline.Event(Duration.ZERO, "an event")),
                resourceUses,
                resourceUses,
                List.of("a problem")));

    Set<String> offered = new HashSet<>(JsonFields.of("--json", printed.toString(UTF_8)));
    for (Drill drill : Drill.values()) {
      offered.add(drill.label());
    }
    ReleaseOneList.DRILLS.assertAllAmong(offered);
  }
}
