package io.asymkv.index.skiplist;

import io.asymkv.index.Vectors;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The keys above one node, up to and with another that follows it on some level. Every vectored
 * descent narrows gaps level by level. A node that it meets inside a gap was not on the level
 * above, so its height, and thus its heat, is known before it is read.
 *
 * @param right null at the end of the list
 * @param from with {@code to}, the part of a vector of keys that falls into the gap, if there is
 *     one
 */
record Gap(Block left, @Nullable Block right, int from, int to) {
  /**
   * Which of the two parts of a gap are of interest.
   *
   * @param split the first key of the vector that falls into the upper part
   */
  record Cut(boolean lower, boolean upper, int split) {}

  /** Divides a gap at a node in it. */
  interface Divider {
    Cut divide(Gap gap, Block node, int level);
  }

  /** A gap that is being walked along, and the parts that have been cut off it. */
  private record Walk(Gap rest, List<Gap> parts) {}

  /** Divides gaps at every node of a level. All take their next step in the same round trip. */
  static List<Gap> narrow(Memory memory, List<Gap> gaps, int level, Divider divider) {
    List<Walk> all = gaps.stream().map(gap -> new Walk(gap, new ArrayList<>(2))).toList();
    List<Walk> walks = new ArrayList<>();
    all.forEach(walk -> proceed(walk, level, walks));
    while (!walks.isEmpty()) {
      List<Walk> stepping = List.copyOf(walks);
      walks.clear();
      Block[] nodes =
          Vectors.read(memory, stepping, walk -> Node.next(walk.rest().left, level), level);
      for (int i = 0; i < nodes.length; i++) {
        Gap gap = stepping.get(i).rest();
        List<Gap> parts = stepping.get(i).parts();
        Cut cut = divider.divide(gap, nodes[i], level);
        if (cut.lower()) {
          parts.add(new Gap(gap.left, nodes[i], gap.from, cut.split()));
        }
        if (cut.upper()) {
          proceed(new Walk(new Gap(nodes[i], gap.right, cut.split(), gap.to), parts), level, walks);
        }
      }
    }
    List<Gap> narrowed = new ArrayList<>();
    all.forEach(walk -> narrowed.addAll(walk.parts()));
    return narrowed;
  }

  private static void proceed(Walk walk, int level, List<Walk> unfinished) {
    Gap rest = walk.rest();
    long next = Node.next(rest.left, level);
    if (next == Memory.NONE || (rest.right != null && next == rest.right.reference())) {
      walk.parts().add(rest);
    } else {
      unfinished.add(walk);
    }
  }
}
