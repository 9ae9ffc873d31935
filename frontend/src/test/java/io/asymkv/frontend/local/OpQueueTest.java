package io.asymkv.frontend.local;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.jetbrains.lincheck.Lincheck;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.Test;

public class OpQueueTest {
  /** Keys 0 and 1 have one hash, and key 2 only their bucket. */
  private static Key key(int number) {
    return new Key(
        1, new byte[] {(byte) number}, number < 2 ? 0 : number == 2 ? 1 : (long) number << 32);
  }

  private static Op.Write write(int key, long position) {
    return new Op.Write(position, 0, key(key), Expiry.NEVER, new byte[0], 0, 0, 0);
  }

  @Test
  void findsTheLastWriteToEachKeyAsItGrowsAndWraps() {
    SplittableRandom random = new SplittableRandom(1);
    OpQueue queue = new OpQueue(2);
    List<Op> expected = new ArrayList<>();
    for (int position = 0; position < 20_000; position++) {
      Op op =
          random.nextInt(10) == 0
              ? new Op.Drop(position, 0, 2)
              : write(random.nextInt(40), position);
      queue.append(op);
      expected.add(op);
      if (random.nextInt(1 + position / 100) == 0) {
        int count = random.nextInt(expected.size() + 1);
        queue.drop(count);
        expected.subList(0, count).clear();
        assertThat(queue).isEqualTo(expected);
      }
      Key key = key(random.nextInt(40));
      Op last =
          expected.reversed().stream()
              .filter(each -> each instanceof Op.Write write && write.key().equals(key))
              .findFirst()
              .orElse(null);
      assertThat(queue.newest(key)).as("at %d", position).isSameAs(last);
    }
  }

  @Test
  void aLookUpBesideChangesIsLinearizable() {
    new ModelCheckingOptions()
        .threads(2)
        .actorsBefore(3)
        .actorsPerThread(3)
        .actorsAfter(0)
        .iterations(30)
        .invocationsPerIteration(150)
        .check(Shared.class);
  }

  @Test
  void aKeyThatIsWrittenAgainIsNeverMissed() {
    Lincheck.runConcurrentTest(
        1000,
        () -> {
          OpQueue queue = new OpQueue(4);
          queue.append(write(0, 0));
          queue.append(write(1, 1));
          Thread owner = new Thread(() -> queue.append(write(0, 2)));
          owner.start();
          if (queue.newest(key(0)) == null) {
            throw new AssertionError("The key was missed.");
          }
        });
  }

  @Param(name = "key", gen = IntGen.class, conf = "0:2")
  public static final class Shared {
    private final OpQueue queue = new OpQueue(2);
    private long position;

    @Operation(nonParallelGroup = "owner")
    public void append(@Param(name = "key") int key) {
      queue.append(write(key, position++));
    }

    @Operation(nonParallelGroup = "owner")
    public void dropOne() {
      queue.drop(Math.min(1, queue.size()));
    }

    @Operation
    public long newest(@Param(name = "key") int key) {
      Op.Write write = queue.newest(key(key));
      return write == null ? -1 : write.position();
    }
  }
}
