package io.asymkv.frontend.fold;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.format.BlockImage;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Bytes;
import io.asymkv.format.FoldRecord;
import io.asymkv.frontend.cache.HeapBlock;
import io.asymkv.frontend.read.StaleViewException;
import io.asymkv.frontend.read.VersionedBlock;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class EditedBlockTest {
  private static final long REFERENCE = BlockRef.of(BlockRef.LARGEST_CLASS, BlockRef.SLAB_BYTES);
  private static final int[] SIZES = {8, 300, Memory.PAGE_BLOCK_BYTES, Memory.MAX_BLOCK_BYTES};

  @Test
  void thePoolAndTheCacheEndUpWithTheBytesOfAPlainArray() {
    for (int seed = 0; seed < 800; seed++) {
      Random random = new Random(seed);
      HeapBlock cached = randomBlock(SIZES[seed % SIZES.length], random);
      HeapBlock other = randomBlock(SIZES[seed % SIZES.length], random);
      byte[] pool = cached.image().clone();
      byte[] model = Arrays.copyOfRange(pool, BlockImage.HEADER_BYTES, pool.length);
      WorkingCopies copies = new WorkingCopies((_, _) -> cached);
      EditedBlock edited = new EditedBlock(cached, 0, copies);
      for (int step = random.nextInt(30); step >= 0; step--) {
        changeBoth(edited, model, random);
        // Enough other leaves take its image away, and leave their own bytes in that array.
        for (int others = random.nextInt(4) == 0 ? 40 : 0; others > 0; others--) {
          new EditedBlock(other, 0, copies).getByte(0);
        }
        if (random.nextBoolean()) {
          edited.releaseOriginal();
        }
        int from = random.nextInt(model.length);
        int length = random.nextInt(Math.min(100, model.length - from) + 1);
        assertThat(edited.get(from, length))
            .as("seed %d", seed)
            .isEqualTo(Arrays.copyOfRange(model, from, from + length));
      }
      assertThat(cached.image()).as("seed %d, before the replay", seed).isEqualTo(pool);

      if (replay(edited, pool)) {
        edited.replayedAt(2);
      }
      assertThat(BlockImage.isSound(REFERENCE, pool)).as("seed %d", seed).isTrue();
      assertThat(cached.image()).as("seed %d", seed).isEqualTo(pool).endsWith(model);
    }
  }

  @Test
  void aNewBlockEndsUpWithTheBytesOfAPlainArray() {
    for (int seed = 0; seed < 400; seed++) {
      Random random = new Random(seed);
      byte[] model = new byte[SIZES[seed % SIZES.length]];
      EditedBlock made = new EditedBlock(REFERENCE, model.length, 0);
      made.put(model.length, new byte[0]);
      for (int step = random.nextInt(30); step >= 0; step--) {
        changeBoth(made, model, random);
      }
      byte[] pool = new byte[BlockImage.HEADER_BYTES + model.length];
      replay(made, pool);
      assertThat(BlockImage.isSound(REFERENCE, pool)).as("seed %d", seed).isTrue();
      assertThat(made.replayedAt(2).image()).as("seed %d", seed).isEqualTo(pool).endsWith(model);
    }
  }

  @Test
  void aChangeThatIsUndoneIsNotLogged() {
    HeapBlock cached = randomBlock(Memory.PAGE_BLOCK_BYTES, new Random(1));
    EditedBlock edited = new EditedBlock(cached, 0, new WorkingCopies((_, _) -> cached));
    long old = edited.getLong(100);
    edited.putLong(100, ~old);
    edited.putLong(100, old);
    assertThat(replay(edited, cached.image().clone())).isFalse();
  }

  @Test
  void aReaderOfTheOldVersionGetsNoByteOfTheNew() {
    HeapBlock cached = randomBlock(Memory.PAGE_BLOCK_BYTES, new Random(1));
    Block early = new VersionedBlock(cached);
    long old = early.getLong(0);
    EditedBlock edited = new EditedBlock(cached, 0, new WorkingCopies((_, _) -> cached));
    edited.putLong(0, ~old);
    replay(edited, cached.image().clone());
    assertThat(early.getLong(0)).isEqualTo(old);

    assertThat(new VersionedBlock(edited.replayedAt(2)).getLong(0)).isEqualTo(~old);
    List<Runnable> reads =
        List.of(
            () -> early.getByte(0),
            () -> early.getShort(0),
            () -> early.getInt(0),
            () -> early.getLong(0),
            () -> early.get(0, 1),
            () -> early.compare(0, 1, new byte[1], 0, 1));
    reads.forEach(read -> assertThatThrownBy(read::run).isInstanceOf(StaleViewException.class));
  }

  private static HeapBlock randomBlock(int size, Random random) {
    byte[] contents = new byte[size];
    random.nextBytes(contents);
    byte[] image = BlockImage.blank(size);
    System.arraycopy(contents, 0, image, BlockImage.HEADER_BYTES, size);
    BlockImage.seal(REFERENCE, image);
    return new HeapBlock(REFERENCE, image, 0, 1);
  }

  /** Most changes fall near either end, so that they overlap. */
  private static void changeBoth(Block block, byte[] model, Random random) {
    int length = random.nextInt(Math.min(80, model.length) + 1);
    int room = model.length - length;
    int near = random.nextInt(Math.min(200, room) + 1);
    int at = random.nextBoolean() ? near : room - near;
    switch (random.nextInt(3)) {
      case 0 -> {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        block.put(at, bytes);
        System.arraycopy(bytes, 0, model, at, length);
      }
      case 1 -> {
        int from = random.nextInt(Math.min(200, room) + 1);
        block.copy(at, block, from, length);
        System.arraycopy(model, from, model, at, length);
      }
      default -> {
        int offset = Math.min(at, model.length - Long.BYTES);
        block.putLong(offset, block.getLong(offset) + 1);
        Bytes.putLong(model, offset, Bytes.getLong(model, offset) + 1);
      }
    }
  }

  private static boolean replay(EditedBlock block, byte[] pool) {
    FoldRecord.Writer transaction = new FoldRecord.Writer();
    boolean changed = block.finish() > 0;
    if (changed) {
      block.logTo(transaction);
    }
    transaction
        .finish(0, 0)
        .visit(
            new FoldRecord.Visitor() {
              @Override
              public void store(long address, byte[] source, int sourceOffset, int length) {
                int at = (int) (address - BlockRef.offset(REFERENCE));
                System.arraycopy(source, sourceOffset, pool, at, length);
              }
            });
    return changed;
  }
}
