package io.asymkv.frontend.cache;

import io.asymkv.format.BlockImage;
import io.asymkv.structure.Memory;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A block's {@linkplain BlockImage image} on the heap, exactly as it lay in the pool at its
 * version.
 *
 * <p>A fold {@linkplain #patch patches} an image in place, since a copy of each changed block would
 * cost more than all the rest of a fold, most of it in the collector. So a reader takes the version
 * first, and its bytes count only if the block {@linkplain #isAt is still at} that one.
 */
public final class HeapBlock {
  /** The version while the bytes change. It is later than any view. */
  private static final long CHANGING = Long.MAX_VALUE;

  private static final AtomicLongFieldUpdater<HeapBlock> VERSION =
      AtomicLongFieldUpdater.newUpdater(HeapBlock.class, "version");

  private final long reference;
  private final byte[] image;
  private int heat;

  /** A replayed position at which the pool held this image. */
  private volatile long version;

  // The cache's own fields.
  volatile @Nullable HeapBlock nextInBucket;
  int residentIndex = -1;
  int lastUsed;

  /** Takes over a sound image. */
  public HeapBlock(long reference, byte[] image, int heat, long version) {
    this.reference = reference;
    this.image = image;
    this.heat = Math.clamp(heat, 0, Memory.HOTTEST);
    this.version = version;
  }

  public long reference() {
    return reference;
  }

  public long version() {
    return version;
  }

  /** Whether all that this thread has read of the image belongs to a version that it saw before. */
  public boolean isAt(long seen) {
    VarHandle.loadLoadFence();
    return version == seen;
  }

  /** The image itself, header first. The caller must not change it. */
  public byte[] image() {
    return image;
  }

  public int heat() {
    return heat;
  }

  /** Has {@code stores} do to the image what the replay up to a position did to the pool. */
  public void patch(Consumer<byte[]> stores, int newHeat, long replayed) {
    change(stores);
    heat = Math.clamp(newHeat, 0, Memory.HOTTEST);
    VERSION.lazySet(this, replayed);
  }

  /** The same, unless the result fails its checksum. The block is then in no view, for good. */
  boolean patchIfSound(Consumer<byte[]> stores, long replayed) {
    change(stores);
    boolean sound = BlockImage.isSound(reference, image);
    VERSION.lazySet(this, sound ? replayed : CHANGING);
    return sound;
  }

  private void change(Consumer<byte[]> stores) {
    VERSION.lazySet(this, CHANGING);
    VarHandle.storeStoreFence();
    stores.accept(image);
  }
}
