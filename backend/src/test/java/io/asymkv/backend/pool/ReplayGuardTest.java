package io.asymkv.backend.pool;

import static org.assertj.core.api.Assertions.assertThat;

import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.Test;

public class ReplayGuardTest {
  /** A data area of three blocks, and the number of the state that it has reached. */
  public static final class Area {
    private final ReplayGuard guard = new ReplayGuard();
    private final int[] blocks = new int[3];
    private volatile int state;

    @Operation(nonParallelGroup = "replayer")
    public void replay() {
      int next = state + 1;
      guard.replay(
          new long[] {next % 2, 2},
          () -> {
            blocks[next % 2] = next;
            blocks[2] = next;
            state = next;
          });
    }

    /** Whether a read gets nothing, or the block of the state that it names. */
    @Operation
    public boolean read(@Param(gen = IntGen.class, conf = "0:2") int block) {
      int[] seen = guard.read(new long[] {block}, () -> new int[] {blocks[block], state});
      return seen == null
          || seen[0] == (block == 2 || seen[1] % 2 == block ? seen[1] : Math.max(0, seen[1] - 1));
    }
  }

  @Test
  void aReadBesideReplaysHasTheBlockOfTheStateThatItNames() {
    new ModelCheckingOptions()
        .threads(2)
        .actorsBefore(1)
        .actorsPerThread(2)
        .actorsAfter(0)
        .iterations(20)
        .invocationsPerIteration(150)
        .check(Area.class);
  }

  @Test
  void onlyTheBlocksThatAReplayChangesHaveToWait() {
    ReplayGuard guard = new ReplayGuard();
    guard.replay(
        new long[] {4, 8},
        () -> {
          assertThat(guard.read(new long[] {2, 6}, () -> "read")).isEqualTo("read");
          assertThat(guard.read(new long[] {2, 8}, () -> "read")).isNull();
        });
    assertThat(guard.read(new long[] {2, 8}, () -> "read")).isEqualTo("read");
  }
}
