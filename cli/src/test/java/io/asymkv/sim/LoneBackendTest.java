package io.asymkv.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Several front-ends on one back-end. */
@ExtendWith(Interleaved.class)
class LoneBackendTest {
  @Test
  void keepsItsPromisesThroughFaults() {
    Seeds.forEach(200, seed -> run(seed, Plant.NONE));
  }

  @Test
  void aSeedAlwaysRunsTheSameWay() {
    for (long seed = 1; seed <= 5; seed++) {
      assertThat(run(seed, Plant.NONE))
          .isEqualTo(run(seed, Plant.NONE))
          .isNotEqualTo(run(seed + 100, Plant.NONE));
    }
  }

  @Test
  void missingFencingIsCaught() {
    assertThat(failureWith(Plant::noFencing)).containsPattern("checksum|linearizable|check fails");
  }

  @Test
  void missingCacheInvalidationIsCaught() {
    assertThat(failureWith(Plant::noCacheInvalidation))
        .containsPattern("checksum|linearizable|add up|part of a batch|check fails");
  }

  @Test
  void aMissingDuplicateCheckIsCaught() {
    assertThat(failureWith(Plant::noDuplicateCheck)).containsPattern("linearizable|twice|add up");
  }

  private static String failureWith(Supplier<Plant> plant) {
    return Seeds.firstFailure(seed -> run(seed, plant.get()));
  }

  private static long run(long seed, Plant plant) {
    return Scenario.run(seed, LoneDeployment::new, plant);
  }
}
