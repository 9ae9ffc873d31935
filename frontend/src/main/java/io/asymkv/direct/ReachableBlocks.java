package io.asymkv.direct;

import io.asymkv.CheckReport;
import io.asymkv.DamageException;
import io.asymkv.index.logfree.Blocks;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Every block that an index leads to, by page. It is the collector's marking, and the check. */
final class ReachableBlocks implements Index.Inspector {
  private static final int MAX_PROBLEMS = 100;

  private final Memory memory;
  private final int usedPages;
  private final Map<Long, Page> pages = new HashMap<>();
  private final List<String> problems = new ArrayList<>();
  private long entries;
  private int volatileBlocks;

  private ReachableBlocks(Memory memory, int usedPages) {
    this.memory = memory;
    this.usedPages = usedPages;
  }

  static ReachableBlocks take(Index index, Memory memory, long anchor, int usedPages) {
    ReachableBlocks reachable = new ReachableBlocks(memory, usedPages);
    try {
      index.check(memory, anchor, reachable);
    } catch (DamageException | IndexOutOfBoundsException | NegativeArraySizeException e) {
      reachable.note("The walk could not go on. " + e.getMessage());
    }
    return reachable;
  }

  Collection<Page> pages() {
    return pages.values();
  }

  List<String> problems() {
    return problems;
  }

  /** Sets what is linked against what is allocated. */
  CheckReport report(Allocator allocator, int allocatedVolatileBlocks, long poolBytes) {
    long allocated = allocator.allocatedBytes();
    long leaked = 0;
    if (problems.isEmpty()) {
      leaked = allocated - pages.values().stream().mapToLong(Page::takenBytes).sum();
      if (!pages.values().stream().allMatch(allocator::includes)) {
        note("Some blocks are linked but not allocated.");
      } else if (leaked != 0 || volatileBlocks != allocatedVolatileBlocks) {
        note("Some blocks are allocated but not linked.");
      }
    }
    return new CheckReport(
        1, entries, allocated, Math.max(leaked, 0), poolBytes, List.copyOf(problems));
  }

  /** A block that is met twice ends the walk, which might otherwise go round in a circle. */
  @Override
  public void block(long reference) {
    if (References.isVolatile(reference)) {
      volatileBlocks++;
      return;
    }
    long number = References.page(reference);
    int slotBytes = Page.slotBytesFor(References.size(reference));
    if (number == 0
        || number >= usedPages
        || !pages.computeIfAbsent(number, _ -> new Page((int) number, slotBytes)).mark(reference)) {
      throw Blocks.damage(reference, "it lies outside the pool, or overlaps another");
    }
  }

  @Override
  public void entry(byte[] key, byte[] cell) {
    entries++;
    Values.forEachBlock(memory, cell, this::block);
  }

  @Override
  public void problem(long reference, String what) {
    note("Block 0x" + Long.toHexString(reference) + " is damaged: " + what + ".");
  }

  private void note(String problem) {
    if (problems.size() < MAX_PROBLEMS) {
      problems.add(problem);
    }
  }
}
