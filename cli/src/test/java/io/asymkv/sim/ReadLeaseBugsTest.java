package io.asymkv.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Each rule of read leases, broken on purpose. */
@ExtendWith(Interleaved.class)
class ReadLeaseBugsTest {
  @Test
  void aCommitWithoutTheHoldersIsCaught() {
    assertCaught(PlantedBug.commitWithoutHolders());
  }

  @Test
  void aReadOfAKeyUnderNoticeIsCaught() {
    assertCaught(PlantedBug.readUnderNotice());
  }

  @Test
  void noCheckOfTheLeaseAfterAReadIsCaught() {
    assertCaught(PlantedBug.noCheckOfTheLease());
  }

  @Test
  void aNewPrimaryThatDoesNotWaitIsCaught() {
    assertCaught(PlantedBug.noWaitForOldLeases());
  }

  @Test
  void theSameRunsPassWithNoBug() {
    Seeds.forEach(50, seed -> run(seed, PlantedBug.NONE));
  }

  private static void assertCaught(PlantedBug plant) {
    assertThat(Seeds.firstFailure(seed -> run(seed, plant))).contains("linearizable");
  }

  private static long run(long seed, PlantedBug plant) {
    return Scenario.run(
        seed, LoneDeployment::new, plant, context -> List.of(new BusyReads(context)));
  }
}
