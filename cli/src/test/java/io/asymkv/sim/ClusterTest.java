package io.asymkv.sim;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Several front-ends on a cluster. */
@ExtendWith(Interleaved.class)
class ClusterTest {
  @Test
  void keepsItsPromisesThroughFaults() {
    Seeds.forEach(200, seed -> run(seed, Plant.NONE));
  }

  @Test
  void aSeedAlwaysRunsTheSameWay() {
    for (long seed = 1; seed <= 5; seed++) {
      assertThat(run(seed, Plant.NONE)).isEqualTo(run(seed, Plant.NONE));
    }
  }

  @Test
  void acknowledgingBeforeReplicationIsCaught() {
    assertThat(Seeds.firstFailure(seed -> run(seed, Plant.earlyAcknowledgement())))
        .containsPattern("linearizable|has seen writes|has not reached");
  }

  @Test
  void aCopyThatTrustsItsOldFolderIsCaught() {
    assertThat(
            Seeds.firstFailure(
                seed ->
                    Scenario.run(
                        seed,
                        setting -> new ClusterDeployment(setting, StorageFaults.Kind.OLD_FOLDER),
                        Plant.trustInOwnFolder())))
        .containsPattern("linearizable|has seen writes|has not reached|keeps committed writes");
  }

  @Test
  void aNodeThatTrustsItsWrongClockIsCaught() {
    assertThat(Seeds.firstFailure(seed -> run(seed, Plant.trustInOwnClock())))
        .containsPattern("time is off|expired early");
  }

  private static long run(long seed, Plant plant) {
    return Scenario.run(seed, ClusterDeployment::new, plant);
  }
}
