package io.asymkv.frontend.fold;

/**
 * How many operations a fold may take. The more it takes, the more of them share a leaf, so it
 * takes as many as the last one has shown to fit in its part of the heap. It belongs to the fold
 * loop.
 */
final class FoldSize {
  /** Half of the longest backlog, so that writers can fill the other half meanwhile. */
  private static final int MAX_OPS = 48 << 10;

  /** About the most that one operation keeps on the heap: a leaf that is fetched, and a new one. */
  private static final int WORST_BYTES_PER_OP = 8 << 10;

  private final long heapBytes;
  private final long aimBytes;
  private int ops;

  /** A fold gets a quarter of the cache's size again. */
  FoldSize(long cacheBytes, long largestRecordBytes) {
    heapBytes = Math.clamp(cacheBytes / 4, 8L << 20, 64L << 20);
    aimBytes = Math.min(heapBytes, largestRecordBytes) * 3 / 4;
    ops = safeOps();
  }

  int ops() {
    return ops;
  }

  /** So many fit whatever they are. */
  int safeOps() {
    return (int) (heapBytes / WORST_BYTES_PER_OP);
  }

  /** What a fold of so many operations may hold before it is given up for a smaller one. */
  long limitBytes(int taken) {
    return taken > safeOps() ? heapBytes : Long.MAX_VALUE;
  }

  /** Makes the next fold smaller than one that was too large, and says whether it could. */
  boolean shrink(int taken) {
    boolean possible = ops > 1;
    ops = Math.max(1, Math.min(ops, Math.max(taken, 64)) / 2);
    return possible;
  }

  /** Learns from a fold that was committed. */
  void grow(int taken, long heldBytes) {
    if (ops < safeOps()) {
      // Records were too large for the mem log, and may well be again.
      ops = Math.min(safeOps(), ops + Math.ceilDiv(ops, 8));
    } else if (taken > safeOps() / 2) {
      long fitting = aimBytes * taken / Math.max(1, heldBytes);
      ops = Math.clamp(fitting, safeOps(), MAX_OPS);
    }
  }
}
