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
    Seeds.forEach(200, seed -> run(seed, PlantedBug.NONE));
  }

  @Test
  void aSeedAlwaysRunsTheSameWay() {
    for (long seed = 1; seed <= 5; seed++) {
      assertThat(run(seed, PlantedBug.NONE))
          .isEqualTo(run(seed, PlantedBug.NONE))
          .isNotEqualTo(run(seed + 100, PlantedBug.NONE));
    }
  }

  @Test
  void missingFencingIsCaught() {
    assertThat(failureWith(PlantedBug::noFencing))
        .containsPattern("checksum|linearizable|check fails");
  }

  @Test
  void missingCacheInvalidationIsCaught() {
    assertThat(failureWith(PlantedBug::noCacheInvalidation))
        .containsPattern("checksum|linearizable|add up|part of a batch|check fails");
  }

  @Test
  void aMissingDuplicateCheckIsCaught() {
    assertThat(failureWith(PlantedBug::noDuplicateCheck))
        .containsPattern("linearizable|twice|add up");
  }

  private static String failureWith(Supplier<PlantedBug> plant) {
    return Seeds.firstFailure(seed -> run(seed, plant.get()));
  }

  private static long run(long seed, PlantedBug plant) {
    return Scenario.run(seed, LoneDeployment::new, plant);
  }
}
