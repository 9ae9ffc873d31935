package io.asymkv.backend.pool;

import static io.asymkv.backend.medium.Medium.PAGE_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.MediumKind;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import org.junit.jupiter.api.Test;

class GatheredStoresTest {
  private static final int BYTES = 64 * PAGE_BYTES;

  private final byte[] disk = new byte[BYTES];
  private final BitSet pagesWritten = new BitSet();
  private final GatheredStores gathered = new GatheredStores(medium());
  private int writes;
  private int loads;

  @Test
  void theDiskEndsUpWithTheStoresAndNoOtherPageIsWritten() {
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      random.nextBytes(disk);
      byte[] model = disk.clone();
      BitSet pagesStored = new BitSet();
      pagesWritten.clear();
      gathered.begin(BitSet.valueOf(new long[] {1}));
      for (int step = 0, offset = 0; step < 40; step++) {
        byte[] bytes = new byte[1 + random.nextInt(random.nextInt(10) == 0 ? 65_000 : 200)];
        random.nextBytes(bytes);
        offset = Math.floorMod(offset + random.nextInt(-1000, 10_000), BYTES - bytes.length);
        gathered.store(offset, bytes, 0, bytes.length);
        System.arraycopy(bytes, 0, model, offset, bytes.length);
        mark(pagesStored, offset, bytes.length);
      }
      gathered.finish();
      assertThat(Arrays.mismatch(disk, model)).as("seed %d", seed).isEqualTo(-1);
      assertThat(pagesWritten).as("seed %d", seed).isEqualTo(pagesStored);
    }
  }

  @Test
  void inASlabThatWasFreeAllStoresLastAndRisingOnesLoadNothing() {
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      boolean rising = seed % 2 == 0;
      Arrays.fill(disk, (byte) 0);
      byte[] model = disk.clone();
      loads = 0;
      gathered.begin(new BitSet());
      for (int step = 0, offset = 0; step < 40; step++) {
        byte[] bytes = new byte[1 + random.nextInt(200)];
        random.nextBytes(bytes);
        offset = Math.max(0, offset + random.nextInt(rising ? 200 : -5000, 6000));
        gathered.store(offset, bytes, 0, bytes.length);
        System.arraycopy(bytes, 0, model, offset, bytes.length);
      }
      gathered.finish();
      assertThat(Arrays.mismatch(disk, model)).as("seed %d", seed).isEqualTo(-1);
      if (rising) {
        assertThat(loads).as("seed %d", seed).isZero();
      }
    }
  }

  @Test
  void storesToNeighbouringPagesShareOneWrite() {
    for (int page = 0; page < 10; page++) {
      gathered.store((long) page * PAGE_BYTES, new byte[4], 0, 4);
      gathered.store((long) page * PAGE_BYTES + 3000, new byte[80], 0, 80);
    }
    gathered.finish();
    assertThat(writes).isOne();
  }

  private Medium medium() {
    InvocationHandler onArray =
        (_, method, arguments) -> {
          if (method.getName().equals("kind")) {
            return MediumKind.DISK;
          }
          int offset = (int) (long) arguments[0];
          int length = (int) arguments[3];
          if (method.getName().equals("load")) {
            System.arraycopy(disk, offset, arguments[1], (int) arguments[2], length);
            loads++;
          } else {
            System.arraycopy(arguments[1], (int) arguments[2], disk, offset, length);
            mark(pagesWritten, offset, length);
            writes++;
          }
          return null;
        };
    return (Medium)
        Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {Medium.class}, onArray);
  }

  private static void mark(BitSet pages, int offset, int length) {
    pages.set(offset / PAGE_BYTES, (offset + length - 1) / PAGE_BYTES + 1);
  }
}
