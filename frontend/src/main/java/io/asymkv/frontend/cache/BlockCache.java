package io.asymkv.frontend.cache;

import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Blocks, within a hard budget of bytes.
 *
 * <p>Lookups take no lock, and one that races with a change may miss. Changes come from one thread
 * at a time. Once the cache is full it takes only a sample of the blocks that {@link DepthPolicy}
 * does not favour, and evicts the worst of a few that it draws at random: the least recently used,
 * with the age of hotter blocks counting for less.
 */
public final class BlockCache {
  /** The object, the array's header, and a place in each of the two tables. */
  private static final int OVERHEAD_BYTES = 88;

  private static final int EVICTION_SAMPLE = 16;
  private static final int UNFAVOURED_ONE_IN = 8;

  private final long budgetBytes;
  private final SplittableRandom random;
  private final DepthPolicy policy = new DepthPolicy();
  private final List<HeapBlock> residents = new ArrayList<>();
  private volatile AtomicReferenceArray<@Nullable HeapBlock> buckets =
      new AtomicReferenceArray<>(64);
  private volatile long bytes;

  /** Counts offers. Readers tag blocks with it, and need not see its latest value. */
  private int clock;

  private boolean full;

  public BlockCache(long budgetBytes, long seed) {
    this.budgetBytes = budgetBytes;
    this.random = new SplittableRandom(seed);
  }

  public long budgetBytes() {
    return budgetBytes;
  }

  public long bytes() {
    return bytes;
  }

  /** Whether hardly any more would fit. */
  public boolean isFull() {
    return bytes >= budgetBytes / 10 * 9;
  }

  /** Returns a block, or null. */
  public @Nullable HeapBlock get(long reference, int heat) {
    HeapBlock block = find(reference);
    if (block != null && block.lastUsed != clock) {
      block.lastUsed = clock;
    }
    if (full) {
      if (block != null) {
        policy.hit(block.heat());
      } else {
        policy.miss(Math.clamp(heat, 0, Memory.HOTTEST));
      }
    }
    return block;
  }

  @Nullable HeapBlock find(long reference) {
    AtomicReferenceArray<@Nullable HeapBlock> table = buckets;
    HeapBlock block = table.get(bucket(reference, table));
    while (block != null && block.reference() != reference) {
      block = block.nextInBucket;
    }
    return block;
  }

  /** Takes a block that was missed, if it is worth its room. */
  public void offer(HeapBlock block) {
    if (admits(block) || random.nextInt(UNFAVOURED_ONE_IN) == 0) {
      put(block);
    }
  }

  /**
   * Takes a block that a fold has written, in the place of its older image. That it was written is
   * no sign that it will be read, so it pushes nothing out unless its level is favoured.
   */
  public void replace(HeapBlock block) {
    boolean patchedHere = block.residentIndex >= 0;
    if (!patchedHere && (find(block.reference()) != null || admits(block))) {
      put(block);
    }
  }

  private boolean admits(HeapBlock block) {
    clock++;
    boolean fits = bytes + cost(block) <= budgetBytes;
    full = !fits || (full && isFull());
    return fits || policy.favours(block.heat());
  }

  /** Drops a block that a replay changed, unless its image is that replay's or a later one's. */
  public void removeOlder(long reference, long replayed) {
    HeapBlock block = find(reference);
    if (block != null && block.version() < replayed) {
      remove(reference);
    }
  }

  /** Takes a block, unless only hotter ones that are in use could make way for it. */
  private void put(HeapBlock block) {
    remove(block.reference());
    if (cost(block) > budgetBytes) {
      return;
    }
    while (bytes + cost(block) > budgetBytes) {
      HeapBlock victim = chooseVictim();
      if (victim.heat() > block.heat() && staleness(victim) < residents.size()) {
        return;
      }
      remove(victim.reference());
    }
    if (residents.size() >= buckets.length() / 2) {
      AtomicReferenceArray<@Nullable HeapBlock> larger =
          new AtomicReferenceArray<>(2 * buckets.length());
      residents.forEach(resident -> link(resident, larger));
      buckets = larger;
    }
    block.lastUsed = clock;
    block.residentIndex = residents.size();
    residents.add(block);
    link(block, buckets);
    addBytes(cost(block));
  }

  private HeapBlock chooseVictim() {
    HeapBlock victim = residents.get(random.nextInt(residents.size()));
    for (int i = 1; i < EVICTION_SAMPLE; i++) {
      HeapBlock other = residents.get(random.nextInt(residents.size()));
      victim = staleness(other) > staleness(victim) ? other : victim;
    }
    return victim;
  }

  private long staleness(HeapBlock block) {
    long age = Integer.toUnsignedLong(clock - block.lastUsed);
    return age >> (Math.min(block.heat(), 8) + (policy.favours(block.heat()) ? 2 : 0));
  }

  void remove(long reference) {
    int bucket = bucket(reference, buckets);
    HeapBlock previous = null;
    HeapBlock block = buckets.get(bucket);
    while (block != null && block.reference() != reference) {
      previous = block;
      block = block.nextInBucket;
    }
    if (block == null) {
      return;
    }
    if (previous == null) {
      buckets.set(bucket, block.nextInBucket);
    } else {
      previous.nextInBucket = block.nextInBucket;
    }
    HeapBlock last = residents.removeLast();
    if (last.residentIndex != block.residentIndex) {
      residents.set(block.residentIndex, last);
      last.residentIndex = block.residentIndex;
    }
    block.residentIndex = -1;
    addBytes(-cost(block));
  }

  public void clear() {
    buckets = new AtomicReferenceArray<>(64);
    residents.forEach(resident -> resident.residentIndex = -1);
    residents.clear();
    bytes = 0;
    full = false;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // One thread at a time changes the cache.
  private void addBytes(long delta) {
    bytes += delta;
  }

  private static void link(HeapBlock block, AtomicReferenceArray<@Nullable HeapBlock> table) {
    int bucket = bucket(block.reference(), table);
    block.nextInBucket = table.get(bucket);
    table.set(bucket, block);
  }

  private static int bucket(long reference, AtomicReferenceArray<@Nullable HeapBlock> table) {
    return BlockMap.spread(reference) & (table.length() - 1);
  }

  private static long cost(HeapBlock block) {
    return (long) block.image().length + OVERHEAD_BYTES;
  }

  /**
   * Decides how far down the trees a full cache reaches.
   *
   * <p>Levels at or above a threshold of heat are favoured. If the lowest favoured level misses on
   * more than half of its reads, it does not fit and would only push hotter blocks out, so the
   * threshold rises. If the level below it misses on less than a quarter, the threshold falls.
   *
   * <p>The counts are kept without a lock. One that is lost does no harm.
   */
  private static final class DepthPolicy {
    private static final int WINDOW_MISSES = 1024;
    private static final int ENOUGH_READS = 64;

    private final int[] reads = new int[Memory.HOTTEST + 1];
    private final int[] misses = new int[Memory.HOTTEST + 1];
    private int missesInWindow;
    private int threshold = 1;

    boolean favours(int heat) {
      return heat >= threshold;
    }

    void hit(int heat) {
      reads[heat]++;
    }

    void miss(int heat) {
      reads[heat]++;
      misses[heat]++;
      if (++missesInWindow >= WINDOW_MISSES) {
        adapt();
      }
    }

    private void adapt() {
      int level = threshold;
      int lowest = level;
      while (lowest < Memory.HOTTEST && reads[lowest] == 0) {
        lowest++;
      }
      if (lowest < Memory.HOTTEST
          && reads[lowest] >= ENOUGH_READS
          && misses[lowest] * 2 > reads[lowest]) {
        threshold = lowest + 1;
      } else if (level > 0 && misses[level - 1] * 4 <= reads[level - 1]) {
        threshold = level - 1;
      }
      Arrays.fill(reads, 0);
      Arrays.fill(misses, 0);
      missesInWindow = 0;
    }
  }
}
