package io.asymkv.index.btree;

import java.util.Arrays;

/**
 * Decides how a run of neighbours shares out its entries.
 *
 * <p>A run gains a node only when it is nearly full, and loses one only when that leaves room to
 * spare. When it grows, its free room goes to where the new entries came, so that an ascending or
 * descending stream leaves full nodes behind it without having to be recognized as one.
 *
 * <p>Where several nodes of a run overflow at once, all are growing fast. They are left a fifth
 * empty, or the next fold would have to pack all of them again.
 */
final class Packing {
  private static final int GROW_ABOVE = Node.CAPACITY * 95 / 100;
  private static final int SHRINK_BELOW = Node.CAPACITY * 90 / 100;
  private static final int LEFT_BEHIND = Node.CAPACITY * 85 / 100;

  private static final int LEFT_GROWING = Node.CAPACITY * 80 / 100;

  private Packing() {}

  /** Whether a node that goes from one size to another should be packed with its neighbours. */
  static boolean wanted(int usedBefore, int usedAfter) {
    int eighth = Node.CAPACITY / 8;
    // A sparse node tries once for each eighth that it loses, and not at every removal.
    return usedAfter > Node.CAPACITY
        || usedAfter == 0
        || (usedAfter < 5 * eighth && usedAfter / eighth < usedBefore / eighth);
  }

  /**
   * Returns the index at which each node starts, and then the number of entries.
   *
   * @param nodesBefore how many nodes the run has now
   * @param overflows how many of those overflow
   * @param lastAdded the index of an entry whose coming made one overflow
   */
  static int[] cuts(Entries entries, int nodesBefore, int overflows, int lastAdded) {
    int size = entries.size();
    int[] before = new int[size + 1];
    for (int i = 0; i < size; i++) {
      before[i + 1] = before[i] + entries.footprint(i);
    }
    int total = before[size];
    int[] earliest = earliestStarts(before);
    int nodes = Math.max(earliest.length - 1, nodesFor(total, nodesBefore, overflows));
    int focus = overflows == 1 ? lastAdded : -1;
    int[] cuts = new int[nodes + 1];
    cuts[nodes] = size;
    for (int i = 1; i < nodes; i++) {
      int share = Math.max(total / nodes, focus < 0 ? 0 : LEFT_BEHIND);
      boolean beforeFocus = focus < 0 || i * share <= before[focus];
      int goal = beforeFocus ? i * share : total - (nodes - i) * share;
      int least = Math.max(cuts[i - 1] + 1, earliest[Math.min(nodes - i, earliest.length - 1)]);
      int most = Math.min(size - (nodes - i), floor(before, before[cuts[i - 1]] + Node.CAPACITY));
      cuts[i] = Math.clamp(floor(before, goal), least, most);
    }
    return cuts;
  }

  private static int nodesFor(int bytes, int nodesBefore, int overflows) {
    if (overflows == 0) {
      return Math.min(nodesBefore, Math.ceilDiv(bytes, SHRINK_BELOW));
    }
    int roomy = Math.min(nodesBefore + overflows, bytes / LEFT_GROWING);
    return Math.max(Math.ceilDiv(bytes, GROW_ABOVE), overflows > 1 ? roomy : 0);
  }

  /** For each n, the first entry from which the rest fits into n nodes. The last element is 0. */
  private static int[] earliestStarts(int[] before) {
    // Any two nodes in a row hold more than one could.
    int[] starts = new int[2 * (before[before.length - 1] / Node.CAPACITY) + 3];
    int nodes = 0;
    starts[0] = before.length - 1;
    while (starts[nodes] > 0) {
      int start = floor(before, before[starts[nodes]] - Node.CAPACITY - 1) + 1;
      starts[++nodes] = start;
    }
    return Arrays.copyOf(starts, nodes + 1);
  }

  /** The last index whose value is at most {@code bytes}, or -1. */
  private static int floor(int[] before, int bytes) {
    int index = Arrays.binarySearch(before, bytes);
    return index < 0 ? ~index - 1 : index;
  }
}
