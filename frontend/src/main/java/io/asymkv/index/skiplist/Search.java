package io.asymkv.index.skiplist;

import io.asymkv.index.Vectors;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One descent for a sorted vector of keys, which remembers where each lies on every level. */
final class Search {
  private final Block head;
  private final List<byte[]> keys;
  private final List<List<Gap>> levels = new ArrayList<>();

  Search(Memory memory, long anchor, List<byte[]> keys) {
    this.head = memory.read(anchor, Memory.HOTTEST);
    this.keys = keys;
    List<Gap> gaps = List.of(new Gap(head, null, 0, keys.size()));
    for (int level = Node.topLevel(head); level >= 0; level--) {
      gaps = Gap.narrow(memory, gaps, level, (gap, node, _) -> divide(gap, node));
      levels.addFirst(gaps);
    }
  }

  /** The node of the key with this index, or null. */
  @Nullable Block match(int key) {
    Block next = gapOf(key, 0).right();
    return next != null && Node.compare(next, keys.get(key)) == 0 ? next : null;
  }

  /** The last node of a level that is below the key with this index. */
  Block predecessor(int key, int level) {
    return level < levels.size() ? gapOf(key, level).left() : head;
  }

  private Gap gapOf(int key, int level) {
    List<Gap> gaps = levels.get(level);
    return gaps.get(Vectors.firstWhere(0, gaps.size(), i -> gaps.get(i).to() > key));
  }

  private Gap.Cut divide(Gap gap, Block node) {
    int split = Vectors.firstWhere(gap.from(), gap.to(), i -> Node.compare(node, keys.get(i)) < 0);
    return new Gap.Cut(split > gap.from(), split < gap.to(), split);
  }
}
