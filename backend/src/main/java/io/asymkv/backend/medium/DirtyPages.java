package io.asymkv.backend.medium;

import io.asymkv.host.Mutex;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * A data area that knows which of its pages have changed, and writes back only those.
 *
 * <p>In persistent memory no kernel notes that, and each checkpoint would write back every cache
 * line of the pool. On a disk the kernel would queue them all at once, and the next flush of a log
 * would wait behind them. So there they go in portions, between which the logs have their turn.
 *
 * <p>What a killed process left unwritten is not on the list. Recovery stores its blocks again, and
 * on a disk the first flush takes the whole file, for the zeros of a growth that was cut short.
 */
final class DirtyPages implements MappedMedium {
  /** The changed pages that one flush of a disk takes. */
  static final int PORTION_PAGES = 64;

  private record Pages(int from, int to) {}

  private final MappedMedium medium;
  private final Mutex mutex = new Mutex();
  private final BitSet dirty = new BitSet();

  /** Keeps a second caller from returning while the first is still writing their pages back. */
  private final Mutex persisting = new Mutex();

  private boolean flushedWhole;

  /** The pages of a flush that failed are off the list, so no later one may succeed. */
  private @Nullable RuntimeException failure;

  DirtyPages(MappedMedium medium) {
    this.medium = medium;
  }

  @Override
  public void store(long offset, byte[] source, int sourceOffset, int length) {
    medium.store(offset, source, sourceOffset, length);
    mutex.run(() -> dirty.set(pageAt(offset), pageAfter(offset + length)));
  }

  @Override
  public void persist(long offset, long length) {
    persist(offset, length, () -> {});
  }

  @Override
  public void persistAll(Runnable between) {
    persist(0, size(), medium.kind() == MediumKind.DISK ? between : () -> {});
  }

  private void persist(long offset, long length, Runnable between) {
    int end = pageAfter(offset + length);
    for (int next = writeBack(pageAt(offset), end); next < end; next = writeBack(next, end)) {
      between.run();
    }
  }

  /** Writes the first portion of a range back, and returns where the rest of the range begins. */
  private int writeBack(int first, int end) {
    return persisting.get(
        () -> {
          if (failure != null) {
            throw failure;
          }
          Pages portion = mutex.get(() -> takePortion(first, end));
          try {
            if (portion.to() > portion.from()) {
              long pages = (long) portion.to() - portion.from();
              medium.persist((long) portion.from() * PAGE_BYTES, pages * PAGE_BYTES);
            }
          } catch (RuntimeException e) {
            failure = e;
            throw e;
          }
          return portion.to();
        });
  }

  private Pages takePortion(int first, int end) {
    boolean disk = medium.kind() == MediumKind.DISK;
    int from = dirty.nextSetBit(first);
    Pages portion;
    if (disk && !flushedWhole) {
      flushedWhole = true;
      portion = new Pages(0, pageAfter(medium.size()));
    } else if (from < 0 || from >= end) {
      portion = new Pages(end, end);
    } else {
      portion =
          new Pages(from, Math.min(end, disk ? endOfPortion(from) : dirty.nextClearBit(from)));
    }
    dirty.clear(portion.from(), portion.to());
    return portion;
  }

  /** A disk skips the clean pages in between by itself. */
  private int endOfPortion(int from) {
    int last = from;
    for (int count = 1; count < PORTION_PAGES && dirty.nextSetBit(last + 1) >= 0; count++) {
      last = dirty.nextSetBit(last + 1);
    }
    return last + 1;
  }

  private static int pageAt(long offset) {
    return (int) (offset / PAGE_BYTES);
  }

  private static int pageAfter(long end) {
    return (int) Math.ceilDiv(end, PAGE_BYTES);
  }

  @Override
  public String name() {
    return medium.name();
  }

  @Override
  public MediumKind kind() {
    return medium.kind();
  }

  @Override
  public long size() {
    return medium.size();
  }

  @Override
  public void grow(long newSize) {
    // Growth flushes too, and the kernel reports a failed write only to the first who asks.
    persisting.run(
        () -> {
          try {
            medium.grow(newSize);
          } catch (FlushFailedException e) {
            failure = e;
            throw e;
          }
        });
  }

  @Override
  public void load(long offset, byte[] target, int targetOffset, int length) {
    medium.load(offset, target, targetOffset, length);
  }

  @Override
  public void scan(long offset, byte[] target) {
    medium.scan(offset, target);
  }

  @Override
  public Path file() {
    return medium.file();
  }

  @Override
  public long fileOffset() {
    return medium.fileOffset();
  }

  @Override
  public MemorySegment from(long offset) {
    return medium.from(offset);
  }

  @Override
  public void close() {
    medium.close();
  }
}
