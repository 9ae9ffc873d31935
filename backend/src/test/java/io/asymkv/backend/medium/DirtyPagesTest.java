package io.asymkv.backend.medium;

import static io.asymkv.backend.medium.DirtyPages.PORTION_PAGES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;

class DirtyPagesTest {
  private static final int PAGES = 64;

  /** No emulator loses a cache line, so only this shows that each stored page is written back. */
  @Test
  void exactlyThePagesStoredSinceTheirLastWriteBackAreWrittenBack() {
    BitSet writtenBack = new BitSet();
    Medium medium = over(MediumKind.FS_DAX, (offset, length) -> mark(writtenBack, offset, length));
    Random random = new Random(1);
    BitSet dirty = new BitSet();
    for (int step = 0; step < 2000; step++) {
      long offset = random.nextInt(PAGES * 4) * (Medium.PAGE_BYTES / 4L);
      int length = 1 + random.nextInt(3 * Medium.PAGE_BYTES);
      if (random.nextBoolean()) {
        medium.store(offset, new byte[length], 0, length);
        mark(dirty, offset, length);
      } else {
        BitSet expected = new BitSet();
        mark(expected, offset, 4L * length);
        expected.and(dirty);
        dirty.andNot(expected);
        writtenBack.clear();
        medium.persist(offset, 4L * length);
        assertThat(writtenBack).as("step %d", step).isEqualTo(expected);
      }
    }
  }

  @Test
  void aDiskGetsEveryStoredPageInPortionsThatAreFullButNoLarger() {
    BitSet dirty = new BitSet();
    List<Integer> portions = new ArrayList<>();
    Medium medium =
        over(
            MediumKind.DISK,
            (offset, length) -> {
              BitSet flushed = new BitSet();
              mark(flushed, offset, length);
              flushed.and(dirty);
              dirty.andNot(flushed);
              portions.add(flushed.cardinality());
            });
    medium.persist(0, 0);
    assertThat(portions).as("the first flush, which takes the whole file").hasSize(1);
    portions.clear();
    for (int page :
        new Random(1).ints(5, 9999).distinct().limit(2L * PORTION_PAGES + 1).toArray()) {
      medium.store((long) page * Medium.PAGE_BYTES + 9, new byte[1], 0, 1);
      dirty.set(page);
    }
    medium.persistAll(() -> portions.add(0));
    assertThat(portions).containsExactly(PORTION_PAGES, 0, PORTION_PAGES, 0, 1, 0);
  }

  @Test
  void noFlushSucceedsAfterOneThatFailed() {
    AtomicBoolean broken = new AtomicBoolean(true);
    Medium medium =
        over(
            MediumKind.DISK,
            (_, _) -> {
              if (broken.getAndSet(false)) {
                throw new UncheckedIOException(new IOException("Input/output error"));
              }
            });
    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(() -> medium.persist(0, 1)).hasMessageContaining("Input/output error");
    }
  }

  @Test
  void noFlushSucceedsAfterTheFlushOfAGrowthHasFailed() {
    Medium medium = over(MediumKind.DISK, (_, _) -> {});
    assertThatThrownBy(() -> medium.grow(2L << 30)).isInstanceOf(FlushFailedException.class);
    assertThatThrownBy(() -> medium.persist(0, 1)).isInstanceOf(FlushFailedException.class);
  }

  /** A medium that cannot grow. */
  private static Medium over(MediumKind kind, BiConsumer<Long, Long> onPersist) {
    return new DirtyPages(
        (MappedMedium)
            Proxy.newProxyInstance(
                DirtyPagesTest.class.getClassLoader(),
                new Class<?>[] {MappedMedium.class},
                (_, method, arguments) -> {
                  if (method.getName().equals("persist")) {
                    onPersist.accept((long) arguments[0], (long) arguments[1]);
                  }
                  if (method.getName().equals("grow")) {
                    throw new FlushFailedException("data", new IOException());
                  }
                  return Map.<String, Object>of("kind", kind, "size", 1L << 30)
                      .get(method.getName());
                }));
  }

  private static void mark(BitSet pages, long offset, long length) {
    pages.set(
        (int) (offset / Medium.PAGE_BYTES), (int) ((offset + length - 1) / Medium.PAGE_BYTES) + 1);
  }
}
