package io.asymkv.direct;

import io.asymkv.index.logfree.Blocks;
import io.asymkv.index.logfree.InPlaceMemory;
import io.asymkv.structure.Block;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Blocks in place on a medium: a store is a store, and {@code persist} and {@code fence} are
 * obeyed. Any thread may read. All else belongs to whoever holds the pool's write lock.
 */
final class DirectMemory implements InPlaceMemory {
  private static final byte[] ZEROS = new byte[MAX_BLOCK_BYTES];

  private final Medium medium;
  private final Header header;
  private final Allocator allocator;
  private final int generation;
  private final Map<Long, Block> volatileBlocks = new ConcurrentHashMap<>();
  private long nextSerial;
  private @Nullable RestartState snapshot;

  DirectMemory(Medium medium, Header header, Allocator allocator) {
    this.medium = medium;
    this.header = header;
    this.allocator = allocator;
    this.generation = header.generation();
  }

  /** Keeps the present state readable until {@link #endSnapshot}. Nothing may be allocated yet. */
  RestartState beginSnapshot() {
    snapshot = new RestartState(reference -> read(reference, 0), generation);
    return snapshot;
  }

  void endSnapshot() {
    snapshot = null;
  }

  int volatileBlockCount() {
    return volatileBlocks.size();
  }

  @Override
  public int generation() {
    return generation;
  }

  @Override
  public Block read(long reference, int heat) {
    if (References.isVolatile(reference)) {
      Block block = volatileBlocks.get(reference);
      if (block != null) {
        return block;
      }
    } else if (isInPool(reference)) {
      return medium.block(reference, References.offset(reference), References.size(reference));
    }
    throw Blocks.damage(reference, "it is linked, but " + medium.name() + " has no such block");
  }

  @Override
  public Block edit(long reference, int heat) {
    if (snapshot != null
        && (References.isVolatile(reference) || allocator.isUncollected(reference))) {
      snapshot.preserve(reference);
    }
    return read(reference, heat);
  }

  @Override
  public Block allocate(int bytes, int heat) {
    Block block = read(allocator.allocate(bytes), heat);
    block.put(0, ZEROS, 0, bytes);
    return block;
  }

  @Override
  public Block allocateVolatile(int bytes) {
    Block block = SegmentBlock.onHeap(References.ofVolatile(nextSerial++, bytes), new byte[bytes]);
    volatileBlocks.put(block.reference(), block);
    return block;
  }

  @Override
  public void free(long reference) {
    if (References.isVolatile(reference)) {
      if (snapshot != null) {
        snapshot.preserve(reference);
      }
      volatileBlocks.remove(reference);
    } else if (!allocator.isUncollected(reference)) {
      allocator.free(reference);
    } else if (snapshot != null) {
      snapshot.noteFreed(reference);
    }
  }

  @Override
  public void persist(Block block, int offset, int length) {
    if (!References.isVolatile(block.reference())) {
      medium.flush(References.offset(block.reference()) + offset, length);
    }
  }

  @Override
  public void fence() {
    medium.fence();
  }

  private boolean isInPool(long reference) {
    long page = References.page(reference);
    return page > 0
        && page < header.usedPages()
        && References.size(reference) > 0
        && References.offset(reference) % Page.BYTES + References.size(reference) <= Page.BYTES;
  }
}
