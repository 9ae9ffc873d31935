package io.asymkv.index.roart;

import io.asymkv.index.ScanRequest;
import io.asymkv.index.logfree.Item;
import io.asymkv.index.logfree.Keys;
import io.asymkv.index.roart.Node.Child;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.stream.LongStream;

/**
 * A scan. It keeps a stack of its own, since a path can have as many nodes as a key has bytes, and
 * reads the items of neighbouring leaf arrays together.
 */
final class RangeWalk {
  private static final int MAX_SUBTREES_PER_READ = 64;

  /** A subtree still to visit, and whether the range's start and end run through it. */
  private record Subtree(long reference, int depth, int heat, boolean hasStart, boolean hasEnd) {}

  private record Found(byte[] key, Item item) {}

  private final Memory memory;
  private final ScanRequest scan;
  private final Deque<Subtree> pending = new ArrayDeque<>();

  RangeWalk(Memory memory, ScanRequest scan) {
    this.memory = memory;
    this.scan = scan;
  }

  void run(long root) {
    if (root != Memory.NONE) {
      pending.push(new Subtree(root, 0, Memory.HOTTEST, true, scan.end != null));
    }
    while (!pending.isEmpty()) {
      long count = Math.min(scan.ahead(), MAX_SUBTREES_PER_READ);
      long[] window = pending.stream().limit(count).mapToLong(Subtree::reference).toArray();
      if (!visit(takeItems(memory.read(window, pending.element().heat())))) {
        return;
      }
    }
  }

  /** Takes leaf arrays off the stack until it has enough items, or has opened a node. */
  private long[] takeItems(Block[] window) {
    LongStream.Builder items = LongStream.builder();
    int count = 0;
    for (int i = 0; i < window.length && count < scan.ahead(); i++) {
      Subtree subtree = pending.pop();
      if (!LeafArray.is(window[i])) {
        open(subtree, Node.of(memory, window[i]));
        break;
      }
      LeafArray array = LeafArray.of(memory, window[i]);
      Arrays.stream(array.items(array.used())).forEach(items);
      count += array.count();
    }
    return items.build().toArray();
  }

  private void open(Subtree subtree, Node node) {
    int lowest = subtree.hasStart() ? boundary(node, subtree, scan.lowest()) : Integer.MIN_VALUE;
    byte[] end = scan.end;
    int highest =
        subtree.hasEnd() && end != null ? boundary(node, subtree, end) : Integer.MAX_VALUE;
    List<Child> children = node.children();
    for (int nth = children.size() - 1; nth >= 0; nth--) {
      Child child = children.get(scan.position(0, children.size(), nth));
      if (child.label() >= lowest && child.label() <= highest) {
        boolean onLowest = child.label() == lowest;
        boolean onHighest = child.label() == highest;
        pending.push(
            new Subtree(
                child.reference(), node.depth() + 1, node.height() - 1, onLowest, onHighest));
      }
    }
  }

  /** The label that a bound falls under, or a number beyond all labels on the side where it is. */
  private static int boundary(Node node, Subtree subtree, byte[] bound) {
    int order = node.comparePrefix(bound, subtree.depth());
    int beyond = order > 0 ? Integer.MIN_VALUE : Integer.MAX_VALUE;
    return order == 0 ? Node.label(bound, node.depth()) : beyond;
  }

  private boolean visit(long[] items) {
    List<Found> found = new ArrayList<>();
    for (Item item : Item.read(memory, items)) {
      byte[] key = item.key();
      if (Keys.within(key, scan.lowest(), scan.end)) {
        found.add(new Found(key, item));
      }
    }
    found.sort((left, right) -> Arrays.compareUnsigned(left.key(), right.key()));
    for (int nth = 0; nth < found.size(); nth++) {
      Found next = found.get(scan.position(0, found.size(), nth));
      if (!scan.visit(next.key(), next.item().cell())) {
        return false;
      }
    }
    return true;
  }
}
