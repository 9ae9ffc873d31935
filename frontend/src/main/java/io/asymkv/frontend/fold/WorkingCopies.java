package io.asymkv.frontend.fold;

import io.asymkv.format.Encoder;
import io.asymkv.frontend.cache.HeapBlock;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * The whole images in which one fold changes its leaves. There are only a few, which stay in the
 * processor's cache and make no garbage: the oldest is reduced to its changes to make room for the
 * next. It belongs to the fold loop.
 */
final class WorkingCopies {
  private static final int LEAVES = 32;

  /** An image this small takes hardly more room than its changes would. */
  private static final int SMALL_BYTES = 256;

  /** Gives a block as the fold's view has it. */
  interface Source {
    HeapBlock original(long reference, int heat);
  }

  private final Source source;
  private final Deque<EditedBlock> leaves = new ArrayDeque<>();
  private final Encoder scratch = new Encoder(1024);
  private long heldBytes;

  WorkingCopies(Source source) {
    this.source = source;
  }

  HeapBlock original(long reference, int heat) {
    return source.original(reference, heat);
  }

  /** Returns an array for a block's image, with any contents. */
  byte[] take(EditedBlock block, int bytes) {
    byte[] free = null;
    if (block.heat() == 0 && bytes > SMALL_BYTES) {
      leaves.add(block);
      free = leaves.size() > LEAVES ? leaves.removeFirst().close() : null;
    }
    if (free != null && free.length == bytes) {
      return free;
    }
    heldBytes += bytes - (free == null ? 0 : free.length);
    return new byte[bytes];
  }

  BlockDelta delta(byte[] old, byte[] image) {
    BlockDelta delta = BlockDelta.between(old, image, scratch);
    heldBytes += delta.bytes();
    return delta;
  }

  /** About what the images and the changes take on the heap. */
  long heldBytes() {
    return heldBytes;
  }
}
