package io.asymkv.direct;

import io.asymkv.NoSpaceException;
import io.asymkv.index.logfree.Blocks;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.SequencedSet;

/**
 * ROART's allocator. All that it keeps durable is how many pages have ever been used. After a
 * restart it serves at once from the pages beyond those, and leaves the inherited ones alone until
 * the collector has found out what they hold.
 *
 * <p>It belongs to whoever holds the pool's write lock.
 */
final class Allocator {
  private static final long MAX_GROWTH_BYTES = 64 << 20;

  private final Medium medium;
  private final Header header;
  private final int inheritedPages;
  private final Map<Integer, Page> pages = new HashMap<>();
  private final Map<Integer, SequencedSet<Page>> pagesWithRoom = new HashMap<>();
  private final BitSet freePages = new BitSet();
  private int freePageCount;
  private boolean adopted;

  Allocator(Medium medium, Header header) {
    this.medium = medium;
    this.header = header;
    this.inheritedPages = header.usedPages();
  }

  /** Grows the medium until so many pages can be handed out, with more for later if it can. */
  void reserve(int pageCount) {
    long needed = ((long) header.usedPages() + pageCount - freePageCount) * Page.BYTES;
    if (needed <= medium.size()) {
      return;
    }
    if (needed > References.MAX_POOL_BYTES) {
      throw new NoSpaceException(medium.name() + " has reached 8 TiB. Delete some keys.");
    }
    long spare = Math.min(needed, MAX_GROWTH_BYTES);
    try {
      medium.grow(Math.min(needed + spare, References.MAX_POOL_BYTES));
    } catch (NoSpaceException _) {
      medium.grow(needed);
    }
  }

  long allocate(int bytes) {
    int slotBytes = Page.slotBytesFor(bytes);
    SequencedSet<Page> candidates = withRoom(slotBytes);
    if (candidates.isEmpty()) {
      add(new Page(takePage(), slotBytes));
    }
    Page page = candidates.getFirst();
    long reference = page.take(bytes);
    if (page.isFull()) {
      candidates.remove(page);
    }
    return reference;
  }

  /** Whether a block lies in a page whose contents are not known yet. */
  boolean isUncollected(long reference) {
    return !adopted && References.page(reference) < inheritedPages;
  }

  void free(long reference) {
    Page page = pages.get((int) References.page(reference));
    if (page == null || !page.release(reference)) {
      throw Blocks.damage(reference, "it is linked but not allocated");
    }
    if (page.isEmpty()) {
      withRoom(page.slotBytes()).remove(page);
      pages.remove(page.number());
      addFree(page.number());
    } else {
      withRoom(page.slotBytes()).add(page);
    }
  }

  /** Takes over the inherited pages, given those that hold something. */
  void adopt(Collection<Page> live) {
    live.forEach(this::add);
    for (int number = 1; number < inheritedPages; number++) {
      if (!pages.containsKey(number)) {
        addFree(number);
      }
    }
    adopted = true;
  }

  long allocatedBytes() {
    return pages.values().stream().mapToLong(Page::takenBytes).sum();
  }

  /** Whether all the blocks found in a page are allocated. */
  boolean includes(Page counted) {
    Page page = pages.get(counted.number());
    return page != null && page.includes(counted);
  }

  private int takePage() {
    int number = freePages.nextSetBit(0);
    if (number >= 0) {
      freePages.clear(number);
      freePageCount--;
      return number;
    }
    reserve(1);
    header.setUsedPages(header.usedPages() + 1);
    return header.usedPages() - 1;
  }

  private void add(Page page) {
    pages.put(page.number(), page);
    if (!page.isFull()) {
      withRoom(page.slotBytes()).add(page);
    }
  }

  private void addFree(int number) {
    freePages.set(number);
    freePageCount++;
  }

  private SequencedSet<Page> withRoom(int slotBytes) {
    return pagesWithRoom.computeIfAbsent(slotBytes, _ -> new LinkedHashSet<>());
  }
}
