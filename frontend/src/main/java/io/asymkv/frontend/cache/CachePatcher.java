package io.asymkv.frontend.cache;

import io.asymkv.format.BlockRef;
import io.asymkv.format.FoldRecord;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Does to the cached blocks what the replay of another front-end's fold record did to the pool.
 *
 * <p>A block that is freed, or that takes bytes from the op log, keeps its older version, and is
 * the caller's to drop.
 */
public final class CachePatcher implements FoldRecord.Visitor {
  private record Store(int offset, byte[] source, int sourceOffset, int length) {}

  private final BlockCache cache;
  private final long replayed;
  private final List<Store> stores = new ArrayList<>();

  /** The block that the stores go to, if it can be patched. */
  private @Nullable HeapBlock block;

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
    block = cached != null && cached.version() < replayed ? cached : null;
  }

  @Override
  public void store(long address, byte[] source, int sourceOffset, int length) {
    if (block != null) {
      int offset = (int) (address - BlockRef.offset(block.reference()));
      stores.add(new Store(offset, source, sourceOffset, length));
      block = offset + length <= block.image().length ? block : null;
    }
  }

  @Override
  public void copy(long address, long opPosition, int length) {
    block = null;
  }

  private void finishBlock() {
    if (block != null && !stores.isEmpty() && !block.patchIfSound(this::storeInto, replayed)) {
      cache.remove(block.reference());
    }
    stores.clear();
  }

  private void storeInto(byte[] image) {
    for (Store store : stores) {
      System.arraycopy(store.source(), store.sourceOffset(), image, store.offset(), store.length());
    }
  }
}
