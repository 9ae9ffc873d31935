package io.asymkv.frontend.fold;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.fabric.Reply;
import io.asymkv.fabric.VersionRange;
import io.asymkv.format.BlockRef;
import io.asymkv.format.SlabLayout;
import io.asymkv.frontend.local.View;
import io.asymkv.frontend.table.StoredTable;
import io.asymkv.host.Host;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the blocks that pinned versions need, and frees them once no pin does.
 *
 * <p>A block that a multi-version table gives up was in the versions from its allocation to the
 * fold's view. If any of them is pinned, the block joins the {@link RetiredBlocks} of the oldest
 * such pin, in the fold's own fold record. A later pin is on a later version, so an old list of
 * pins is good enough to free a chain by. It belongs to one lock holder, and to the fold loop.
 */
final class VersionRetention {
  private static final long POLL_NANOS = MILLISECONDS.toNanos(100);

  /** A fold frees a page of a chain for every so many operations that it may take. */
  private static final int OPS_PER_PAGE = 32;

  /** Asks the primary: see {@link Request.ListPins}. */
  interface Source {
    Reply.Pinned pins(boolean binding);
  }

  private final Host host;
  private final Source source;
  private final AllocationPositions allocations = new AllocationPositions();
  private long nextPoll;

  /** The last answer, with the oldest pins first. */
  private List<VersionRange> pins = List.of();

  private boolean tight;

  /** Whether that answer leaves a chain unneeded. */
  private boolean due;

  VersionRetention(Host host, Source source) {
    this.host = host;
    this.source = source;
    this.nextPoll = host.nanoTime();
  }

  /** Removing pinned entries takes space instead of freeing it, which a tight pool cannot spare. */
  boolean allowsReaping(StoredTable table) {
    return !tight
        || oldestPin(pins, new VersionRange(table.info().id(), 0, Long.MAX_VALUE)) == null;
  }

  /** Whether there are blocks to free. */
  boolean isDue(View view, Supplier<Memory> pool) {
    if (!due
        && (tight || RetiredBlocks.anyIn(view.nameTable()))
        && host.nanoTime() - nextPoll >= 0) {
      ask(false);
      due = RetiredBlocks.allIn(pool.get(), view.nameTable()).stream().anyMatch(this::isUnneeded);
    }
    return due;
  }

  /** Ends a fold's work on the tables, and says whether it has changed the chains. */
  boolean freeOrKeep(FoldMemory memory, View view, int maxOps) {
    Map<Long, List<Long>> retired = memory.retired();
    if (retired.isEmpty() && !due) {
      return false;
    }
    if (!retired.isEmpty()) {
      ask(true);
    }
    List<RetiredBlocks> chains = RetiredBlocks.allIn(memory, view.nameTable());
    retired.forEach((table, blocks) -> retire(memory, chains, table, blocks, view.replayed()));
    if (!pins.isEmpty()) {
      memory.forEachNew(block -> allocations.note(block, view.replayed() + 1));
    }
    release(memory, chains, Math.ceilDiv(maxOps, OPS_PER_PAGE));
    RetiredBlocks.link(memory, view.nameTable(), chains);
    return true;
  }

  private void retire(
      Memory memory, List<RetiredBlocks> chains, long table, List<Long> blocks, long position) {
    List<VersionRange> onTable = pins.stream().filter(pin -> pin.subject() == table).toList();
    Map<Long, List<Long>> byPin = new LinkedHashMap<>();
    for (long block : blocks) {
      VersionRange pin =
          onTable.isEmpty()
              ? null
              : oldestPin(onTable, new VersionRange(table, allocations.of(block), position));
      if (pin == null) {
        memory.free(block);
      } else {
        byPin.computeIfAbsent(pin.from(), _ -> new ArrayList<>()).add(block);
      }
    }
    byPin.forEach((from, kept) -> chainFor(memory, chains, table, from).add(kept, position));
  }

  private static RetiredBlocks chainFor(
      Memory memory, List<RetiredBlocks> chains, long table, long from) {
    for (RetiredBlocks chain : chains) {
      if (chain.versions().subject() == table && chain.versions().from() == from) {
        return chain;
      }
    }
    chains.add(RetiredBlocks.create(memory, table, from));
    return chains.getLast();
  }

  private void release(Memory memory, List<RetiredBlocks> chains, int maxPages) {
    int pages = 0;
    due = false;
    for (RetiredBlocks chain : chains.stream().filter(this::isUnneeded).toList()) {
      for (; pages < maxPages && !chain.isEmpty(); pages++) {
        chain.freePage();
      }
      if (chain.isEmpty()) {
        chains.remove(chain);
        memory.free(chain.reference());
      } else {
        due = true;
      }
    }
  }

  private boolean isUnneeded(RetiredBlocks chain) {
    return oldestPin(pins, chain.versions()) == null;
  }

  private static @Nullable VersionRange oldestPin(List<VersionRange> pins, VersionRange versions) {
    for (VersionRange pin : pins) {
      if (pin.overlaps(versions)) {
        return pin;
      }
    }
    return null;
  }

  private void ask(boolean binding) {
    Reply.Pinned answer = source.pins(binding);
    pins = answer.pins().stream().sorted(Comparator.comparingLong(VersionRange::from)).toList();
    tight = answer.tight();
    nextPoll = host.nanoTime() + POLL_NANOS;
    if (pins.isEmpty()) {
      allocations.clear();
    }
  }

  /**
   * When blocks were allocated, so that one which is newer than every pin is not kept for them.
   *
   * <p>It is only in memory, and bounded. Whatever it has missed seems older than it is, which
   * costs space until the pins are gone but is never unsafe.
   */
  private static final class AllocationPositions {
    private static final int MAX_BLOCKS = 4 << 20;

    /** A position for each object of a slab, by {@link Slab#key}. */
    private final Map<Long, long[]> slabs = new HashMap<>();

    private int blocks;

    /** Notes that a block is in no version before a position. */
    void note(long reference, long position) {
      int index = SlabLayout.indexOf(reference);
      long[] allocations = slabs.get(keyOf(reference));
      if (allocations == null && index >= 0 && blocks < MAX_BLOCKS) {
        allocations = new long[SlabLayout.objectsOf(BlockRef.sizeClass(reference))];
        blocks += allocations.length;
        slabs.put(keyOf(reference), allocations);
      }
      if (allocations != null && index >= 0) {
        allocations[index] = position;
      }
    }

    /** A position before which the block is in no version. */
    long of(long reference) {
      long[] allocations = slabs.get(keyOf(reference));
      return allocations == null ? 0 : allocations[SlabLayout.indexOf(reference)];
    }

    void clear() {
      slabs.clear();
      blocks = 0;
    }

    private static long keyOf(long reference) {
      return Slab.key(BlockRef.slab(reference), BlockRef.sizeClass(reference));
    }
  }
}
