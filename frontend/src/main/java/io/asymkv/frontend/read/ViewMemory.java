package io.asymkv.frontend.read;

import io.asymkv.DamageException;
import io.asymkv.format.BlockImage;
import io.asymkv.format.BlockRef;
import io.asymkv.frontend.cache.BlockMap;
import io.asymkv.frontend.cache.HeapBlock;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.local.View;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The blocks of one view, for reading only. It belongs to one thread.
 *
 * <p>A block comes from the cache or the pool, and is as of some replayed position. If that is not
 * the view's, the block still serves unless a replay in between has changed it. Otherwise the read
 * throws {@link StaleViewException}. Only then is the checksum verified, so a structure never sees
 * a torn block.
 */
public class ViewMemory implements Memory {
  private final LocalState local;
  private final Function<long[], Fetcher.Fetched> source;
  private final boolean cached;
  private long replayed;

  /** What this reader has fetched, which the cache may not have kept. */
  private @Nullable BlockMap<VersionedBlock> fetched;

  private long fetchedBytes;

  /**
   * Creates the memory.
   *
   * @param cached false to read every block from the pool, and to keep none
   */
  public ViewMemory(
      LocalState local, View view, Function<long[], Fetcher.Fetched> source, boolean cached) {
    this.local = local;
    this.replayed = view.replayed();
    this.source = source;
    this.cached = cached;
  }

  /** Goes on in a later view, with the blocks that it has fetched and that still hold. */
  final void moveTo(View view) {
    replayed = view.replayed();
    if (fetched != null) {
      for (VersionedBlock block : fetched.values()) {
        if (!isInView(block.reference(), block.version())) {
          fetched.put(block.reference(), null);
        }
      }
    }
  }

  @Override
  public Block read(long reference, int heat) {
    Block block = readLocally(reference, heat);
    return block != null ? block : fetch(new long[] {reference}, heat, true).getFirst();
  }

  @Override
  public Block[] read(long[] references, int heat) {
    Block[] blocks = new Block[references.length];
    int[] missing = new int[references.length];
    int count = 0;
    for (int i = 0; i < references.length; i++) {
      Block block = readLocally(references[i], heat);
      if (block != null) {
        blocks[i] = block;
      } else {
        missing[count++] = i;
      }
    }
    for (int from = 0, to = 0; from < count; from = to) {
      for (int bytes = 0; to < count && bytes < Fetcher.PORTION_BYTES; to++) {
        bytes += BlockRef.capacity(references[missing[to]]);
      }
      long[] portion = new long[to - from];
      for (int i = from; i < to; i++) {
        portion[i - from] = references[missing[i]];
      }
      int at = from;
      for (Block block : fetch(portion, heat, true)) {
        blocks[missing[at++]] = block;
      }
    }
    return blocks;
  }

  /** Returns a block if that takes no round trip. */
  protected @Nullable Block readLocally(long reference, int heat) {
    return atHand(reference, heat);
  }

  private @Nullable VersionedBlock atHand(long reference, int heat) {
    VersionedBlock block = fetched == null ? null : fetched.get(reference);
    if (block == null && cached) {
      HeapBlock resident = local.cache().get(reference, heat);
      block = resident == null ? null : new VersionedBlock(resident);
      if (block != null && block.version() > replayed && !isInView(reference, block.version())) {
        throw new StaleViewException();
      }
    }
    if (block == null && !BlockRef.isWellFormed(reference)) {
      throw new DamageException("An index refers to " + reference + ", which names no block.");
    }
    return block;
  }

  /** Returns the view's own block, whatever a subclass has made of it. */
  protected final HeapBlock original(long reference, int heat) {
    VersionedBlock block = atHand(reference, heat);
    return (block != null ? block : fetch(new long[] {reference}, heat, true).getFirst()).source();
  }

  /** Stops keeping the blocks of heat 0 that it has fetched, and names them. */
  protected final void releaseFetchedLeaves(LongConsumer released) {
    BlockMap<VersionedBlock> kept = new BlockMap<>();
    for (VersionedBlock block : fetched == null ? List.<VersionedBlock>of() : fetched.values()) {
      if (block.source().heat() > 0) {
        kept.put(block.reference(), block);
      } else {
        fetchedBytes -= BlockRef.capacity(block.reference());
        released.accept(block.reference());
      }
    }
    fetched = kept;
  }

  /** The size of the blocks that it keeps. */
  protected final long fetchedBytes() {
    return fetchedBytes;
  }

  /** Whether fetched blocks of that heat are offered to the cache. */
  protected boolean isWorthCaching(int heat) {
    return true;
  }

  /** Whether a block, as it was at a replayed position, is the view's own. */
  boolean isInView(long reference, long version) {
    return local.state().view().isUnchanged(reference, replayed, version);
  }

  private List<VersionedBlock> fetch(long[] references, int heat, boolean mayRepair) {
    Fetcher.Fetched reply = source.apply(references);
    long version = reply.header().replayed();
    List<HeapBlock> images = new ArrayList<>(references.length);
    List<VersionedBlock> blocks = new ArrayList<>(references.length);
    boolean stale = false;
    boolean repaired = false;
    for (int i = 0; i < references.length; i++) {
      byte[] image = reply.images().get(i);
      boolean sound = BlockImage.isSound(references[i], image);
      boolean isInView = isInView(references[i], version);
      if (!sound && isInView) {
        // A repair also fails if the block has been freed meanwhile. The next fetch tells.
        if (!mayRepair) {
          throw new DamageException(
              "The " + BlockRef.describe(references[i]) + " fails its checksum.");
        }
        reply.repair().accept(references[i]);
        repaired = true;
      }
      stale |= !isInView;
      if (sound) {
        images.add(new HeapBlock(references[i], image, heat, version));
        blocks.add(new VersionedBlock(images.getLast()));
      }
    }
    if (repaired) {
      return fetch(references, heat, false);
    }
    if (cached) {
      // A block that is too new for this view is just what the next try will need.
      if (isWorthCaching(heat)) {
        local.offer(images);
      }
      fetched = fetched != null ? fetched : new BlockMap<>();
      for (VersionedBlock block : blocks) {
        fetched.put(block.reference(), block);
        fetchedBytes += BlockRef.capacity(block.reference());
      }
    }
    if (stale) {
      throw new StaleViewException();
    }
    return blocks;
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
  public void free(long reference) {
    throw readOnly();
  }

  @Override
  public final void persist(Block block, int offset, int length) {}

  @Override
  public final void fence() {}

  private static IllegalStateException readOnly() {
    return new IllegalStateException("An index tried to change the pool during a read.");
  }
}
