package io.asymkv.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.LongConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Several front-ends on a cluster. */
@ExtendWith(Interleaved.class)
class ClusterTest {
  /** A loss shows in the history, or to a front-end whose position the log no longer has. */
  private static final String LOSS =
      "linearizable|has seen writes|has not reached|No record begins";

  @Test
  void keepsItsPromisesThroughFaults() {
    Seeds.forEach(200, seed -> run(seed, PlantedBug.NONE));
  }

  @Test
  void aSeedAlwaysRunsTheSameWay() {
    for (long seed = 1; seed <= 5; seed++) {
      assertThat(run(seed, PlantedBug.NONE)).isEqualTo(run(seed, PlantedBug.NONE));
    }
  }

  @Test
  void acknowledgingBeforeReplicationIsCaught() {
    assertThat(firstLoss(seed -> run(seed, PlantedBug.earlyAcknowledgement())))
        .containsPattern(LOSS);
  }

  @Test
  void aCopyThatTrustsItsOldDirectoryIsCaught() {
    assertThat(
            firstLoss(
                seed ->
                    Scenario.run(
                        seed,
                        setting -> new ClusterDeployment(setting, StorageFaults.Kind.OLD_FOLDER),
                        PlantedBug.trustInOwnDirectory())))
        .containsPattern(LOSS);
  }

  @Test
  void aNodeThatTrustsItsWrongClockIsCaught() {
    assertThat(Seeds.firstFailure(seed -> run(seed, PlantedBug.trustInOwnClock())))
        .containsPattern("time is off|expired early");
  }

  /** No plant takes a copy's refusal to give up committed records out. */
  private static String firstLoss(LongConsumer run) {
    return Seeds.firstFailureBut(failure -> failure.contains("keeps committed writes"), run);
  }

  private static long run(long seed, PlantedBug plant) {
    return Scenario.run(seed, ClusterDeployment::new, plant);
  }
}
