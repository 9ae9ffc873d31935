package io.asymkv.direct;

import io.asymkv.index.logfree.InPlaceMemory;
import io.asymkv.structure.Block;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;

/**
 * The memory as it was at the restart, for the collector to walk while writers go on.
 *
 * <p>Nothing is allocated in the inherited pages meanwhile. So all it takes is a copy of each old
 * block before its first change, and a list of those that are freed. What is linked in the snapshot
 * and not on that list is exactly what still lives in those pages.
 *
 * <p>The collector and the writer share it, under its monitor.
 */
final class RestartState implements InPlaceMemory {
  /** About what it costs to remember a block, besides its bytes. */
  private static final int OVERHEAD_BYTES = 64;

  private final LongFunction<Block> live;
  private final int generation;
  private final Map<Long, Block> originals = new HashMap<>();
  private final List<Long> freed = new ArrayList<>();
  private long heldBytes;

  RestartState(LongFunction<Block> live, int generation) {
    this.live = live;
    this.generation = generation;
  }

  /** To be called before a block changes or vanishes. */
  synchronized void preserve(long reference) {
    if (!originals.containsKey(reference)) {
      originals.put(reference, copy(reference));
      heldBytes += OVERHEAD_BYTES + References.size(reference);
    }
  }

  synchronized void noteFreed(long reference) {
    freed.add(reference);
    heldBytes += OVERHEAD_BYTES;
  }

  synchronized List<Long> freed() {
    return List.copyOf(freed);
  }

  synchronized long heldBytes() {
    return heldBytes;
  }

  @Override
  public synchronized Block read(long reference, int heat) {
    Block original = originals.get(reference);
    return original != null ? original : copy(reference);
  }

  @Override
  public int generation() {
    return generation;
  }

  @Override
  public Block edit(long reference, int heat) {
    throw readOnly();
  }

  @Override
  public Block allocate(int bytes, int heat) {
    throw readOnly();
  }

  @Override
  public Block allocateVolatile(int bytes) {
    throw readOnly();
  }

  @Override
  public void free(long reference) {
    throw readOnly();
  }

  @Override
  public void persist(Block block, int offset, int length) {
    throw readOnly();
  }

  @Override
  public void fence() {
    throw readOnly();
  }

  private Block copy(long reference) {
    Block block = live.apply(reference);
    return SegmentBlock.onHeap(reference, block.get(0, block.size()));
  }

  private static IllegalStateException readOnly() {
    return new IllegalStateException("A snapshot cannot be changed.");
  }
}
