package io.asymkv.index.crab;

import io.asymkv.index.ScanRequest;
import io.asymkv.index.crab.Slots.Span;
import io.asymkv.index.logfree.Item;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;

/**
 * A scan. It goes through the branches, which name several leaves at once and in both directions.
 */
record RangeWalk(Memory memory, ScanRequest scan) {
  /** Visits a subtree, given which bounds run through it, and says whether to go on. */
  boolean visit(Block node, int level, boolean hasStart, boolean hasEnd) {
    byte[] end = hasEnd ? scan.end : null;
    if (level == 0) {
      Leaf leaf = new Leaf(node);
      int from = hasStart ? firstAtOrAbove(leaf, scan.lowest()) : 0;
      return visitItems(leaf, from, end != null ? firstAtOrAbove(leaf, end) : leaf.count());
    }
    Branch branch = new Branch(memory, node, level);
    int from = hasStart ? branch.slotOf(scan.lowest()) : 0;
    int to = end != null ? branch.slotOf(end) + 1 : branch.count();
    for (int nth = 0; nth < to - from; ) {
      int wanted = level > 1 ? 1 : 1 + scan.ahead() / (Leaf.CAPACITY / 2);
      long[] children = new long[Math.min(wanted, to - from - nth)];
      int first = nth;
      Arrays.setAll(children, i -> branch.child(scan.position(from, to, first + i)));
      for (Block child : memory.read(children, Branch.heat(level - 1))) {
        int slot = scan.position(from, to, nth++);
        if (!visit(child, level - 1, hasStart && slot == from, hasEnd && slot == to - 1)) {
          return false;
        }
      }
    }
    return true;
  }

  private boolean visitItems(Leaf leaf, int from, int to) {
    for (int done = 0; done < to - from; ) {
      int count = Math.min(scan.ahead(), to - from - done);
      int lowest =
          Math.min(scan.position(from, to, done), scan.position(from, to, done + count - 1));
      Item[] items = Item.read(memory, leaf.items(new Span(lowest, lowest + count)));
      for (int nth = 0; nth < count; nth++) {
        Item item = items[scan.position(0, count, nth)];
        if (!scan.visit(item.key(), item.cell())) {
          return false;
        }
      }
      done += count;
    }
    return true;
  }

  private int firstAtOrAbove(Leaf leaf, byte[] key) {
    int found = leaf.find(memory, key);
    return found < 0 ? ~found : found;
  }
}
