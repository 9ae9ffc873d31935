package io.asymkv.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(Interleaved.class)
class PowerCutTest {
  @Test
  void aCutAtEveryPersistPointLosesNothing() {
    Seeds.forEach(
        2, seed -> assertThat(PowerCuts.run(seed, "btree", 1, PlantedBug.NONE)).isGreaterThan(60));
  }

  /** Both checkpoint slots were once torn so: one by the cut, and one that was only visible. */
  @Test
  void aKillAndThenACutLeaveOneCheckpointWhole() {
    Seeds.forEach(
        1_000,
        seed -> {
          Disk disk = new Disk(new Simulation(seed));
          disk.sim()
              .run(
                  () ->
                      Pool.format(
                          disk.open(PlantedBug.NONE),
                          new PoolIdentity(1, 0, 1, false),
                          Sizes.draw(disk.sim()).logSizes()));
          crashInCheckpoint(crashInCheckpoint(crashInCheckpoint(disk, false), true), true);
        });
  }

  /** Begins an epoch, and returns the disk as a crash in the middle of that leaves it. */
  private static Disk crashInCheckpoint(Disk before, boolean powerCut) {
    Simulation sim = new Simulation(before.sim().random().nextLong());
    Disk disk = before.copyTo(sim);
    List<Disk> copies = new ArrayList<>();
    sim.run(
        () -> {
          SimProcess process = new Machine(sim, "back-end").boot();
          Pool pool =
              Pool.open(process, disk.open(PlantedBug.NONE), DataGrowth.LARGEST_LIMIT_BYTES);
          disk.onPersist(() -> copies.add(disk.copyTo(sim)));
          pool.beginEpoch(pool.epochs().current() + 1, 0);
        });
    Disk after = sim.pickFrom(copies.subList(copies.size() - 2, copies.size()));
    after.crash(powerCut);
    return after;
  }

  static List<String> kinds() {
    return Housekeeping.KINDS;
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void everyKindOfTableSurvivesCuts(String kind) {
    Seeds.forEach(
        1,
        seed ->
            assertThat(PowerCuts.run(seed + 1_000, kind, 6, PlantedBug.NONE)).isGreaterThan(10));
  }

  @ParameterizedTest
  @ValueSource(strings = {Disk.OP_LOG, Disk.MEM_LOG, Disk.DATA})
  void aMissingFlushIsCaught(String medium) {
    assertThat(
            Seeds.firstFailure(seed -> PowerCuts.run(seed, "btree", 4, PlantedBug.noFlush(medium))))
        .containsPattern("lost or partial|DamageException");
  }
}
