package io.asymkv.frontend.cache;

/** What a fold has made of one block. */
public interface BlockRevision {
  long reference();

  /** Returns the new block, once the pool has it from a replayed position on. Call it once. */
  HeapBlock replayedAt(long position);
}
