package io.asymkv.frontend.cache;

import io.asymkv.format.BlockImage;
import io.asymkv.format.BlockRef;
import io.asymkv.format.FoldRecord;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Does to the cached blocks what the replay of another front-end's fold record did to the pool.
 *
 * <p>It patches copies, which enter the cache as if they had been fetched. A block that is freed,
 * or that takes bytes from the op log, keeps its older version, and is the caller's to drop.
 */
public final class CachePatcher implements FoldRecord.Visitor {
  private final BlockCache cache;
  private final long replayed;

  /** The block that the stores go to, if it is worth patching. */
  private @Nullable HeapBlock old;

  private byte @Nullable [] image;

  private CachePatcher(BlockCache cache, long replayed) {
    this.cache = cache;
    this.replayed = replayed;
  }

  /** Applies a record to a cache that has all the replays before it. */
  public static void apply(FoldRecord fold, long replayed, BlockCache cache) {
    CachePatcher patcher = new CachePatcher(cache, replayed);
    fold.visit(patcher);
    patcher.finishBlock();
  }

  @Override
  public void block(long reference) {
    finishBlock();
    HeapBlock cached = cache.find(reference);
    old = cached != null && cached.version() < replayed ? cached : null;
  }

  @Override
  public void store(long address, byte[] source, int sourceOffset, int length) {
    if (old != null) {
      image =
          image != null ? image : Arrays.copyOf(old.image(), BlockRef.capacity(old.reference()));
      System.arraycopy(
          source, sourceOffset, image, (int) (address - BlockRef.offset(old.reference())), length);
    }
  }

  @Override
  public void copy(long address, long opPosition, int length) {
    old = null;
  }

  private void finishBlock() {
    if (old != null && image != null && BlockImage.isSound(old.reference(), image)) {
      cache.put(new HeapBlock(old.reference(), image, old.heat(), replayed));
    }
    image = null;
  }
}
