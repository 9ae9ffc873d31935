package io.asymkv.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Queues, stacks and snapshots through faults and power cuts. */
class ListsAndSnapshotsTest {
  @Test
  void keepTheirPromisesThroughFaults() {
    Seeds.forEach(20, seed -> run(seed, PlantedBug.NONE));
  }

  @ParameterizedTest
  @ValueSource(strings = {"queue", "stack"})
  void aListSurvivesCuts(String kind) {
    Seeds.forEach(
        1, seed -> assertThat(PowerCuts.run(seed, kind, 6, PlantedBug.NONE)).isGreaterThan(10));
  }

  @Test
  void aPopWithoutItsConditionIsCaught() {
    PlantedBug plant =
        rewriting(
            request ->
                request instanceof Request.Append a
                    ? new Request.Append(
                        a.sequence(),
                        a.retrySince(),
                        a.payload(),
                        a.space(),
                        a.onlyFrees(),
                        a.written(),
                        Request.Condition.NONE,
                        null)
                    : request);
    assertThat(Seeds.firstFailure(seed -> run(seed, plant)))
        .containsPattern("popped twice|out of order|were lost");
  }

  @Test
  void aPinThatTheDirectoryMissesIsCaught() {
    PlantedBug plant =
        rewriting(
            request ->
                request instanceof Request.Pin pin
                    ? new Request.Pin(pin.id(), -1, pin.progress())
                    : request);
    assertThat(Seeds.firstFailure(seed -> run(seed, plant)))
        .containsPattern("snapshot of|nobody wrote|checksum|PinnedVersion");
  }

  private static PlantedBug rewriting(Function<Request, Request> rewrite) {
    return new PlantedBug() {
      @Override
      Reply call(Fabric fabric, Request request, long patienceNanos) throws IOException {
        return fabric.call(rewrite.apply(request), patienceNanos);
      }
    };
  }

  private static void run(long seed, PlantedBug plant) {
    Scenario.run(
        seed,
        LoneDeployment::new,
        plant,
        context -> {
          Workload list = new Lists(context, seed % 2 == 0);
          return List.of(list, new Snapshots(context, context.sim().pick("mv-btree", "mv-bst")));
        });
  }
}
