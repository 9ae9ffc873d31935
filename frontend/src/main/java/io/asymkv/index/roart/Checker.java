package io.asymkv.index.roart;

import io.asymkv.index.Link;
import io.asymkv.index.logfree.Item;
import io.asymkv.index.roart.Node.Child;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index.Inspector;
import io.asymkv.structure.Memory;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Walks a tree in the order of its keys, and verifies that each key is where its bytes lead. */
final class Checker {
  private static final int MAX_DEPTH = 16 << 10;

  /** A subtree under a label of a node at {@code parentDepth}, which is -1 for the root. */
  private record Subtree(Block block, int parentDepth, int label) {}

  private final Memory memory;
  private final Inspector inspector;
  private final Deque<Subtree> pending = new ArrayDeque<>();
  private final byte[] path = new byte[MAX_DEPTH + 1];

  Checker(Memory memory, Inspector inspector) {
    this.memory = memory;
    this.inspector = inspector;
  }

  void run(long root) {
    if (root != Memory.NONE) {
      pending.push(new Subtree(memory.read(root, Memory.HOTTEST), -1, 0));
    }
    while (!pending.isEmpty()) {
      Subtree subtree = pending.pop();
      inspector.block(subtree.block().reference());
      if (subtree.parentDepth() >= 0) {
        path[subtree.parentDepth()] = (byte) subtree.label();
      }
      if (LeafArray.is(subtree.block())) {
        checkArray(subtree, LeafArray.of(memory, subtree.block()));
      } else {
        checkNode(subtree, Node.of(memory, subtree.block()));
      }
    }
  }

  private void checkNode(Subtree subtree, Node node) {
    int from = subtree.parentDepth() + 1;
    if (subtree.label() == Node.END || !node.followsOn(from) || node.depth() > MAX_DEPTH) {
      inspector.problem(node.reference(), "the node's depth does not fit its place");
      return;
    }
    System.arraycopy(node.prefix(from), 0, path, from, node.depth() - from);
    if (!node.metadataAgrees()) {
      inspector.problem(node.reference(), "the node's metadata disagrees with its entries");
    }
    List<Child> children = node.children();
    if (children.size() < 2) {
      inspector.problem(node.reference(), "the node does not branch");
    }
    long[] references = children.stream().mapToLong(Child::reference).toArray();
    Block[] blocks = memory.read(references, node.height() - 1);
    for (int i = blocks.length - 1; i >= 0; i--) {
      pending.push(new Subtree(blocks[i], node.depth(), children.get(i).label()));
    }
  }

  private void checkArray(Subtree subtree, LeafArray array) {
    long reference = array.block().reference();
    if (!array.metadataAgrees() || array.count() == 0) {
      inspector.problem(reference, "the leaf array is empty, or disagrees with its bitmap");
      return;
    }
    long[] entries = array.entries(array.used());
    Item[] items = Item.read(memory, array.items(array.used()));
    Map<byte[], Item> sorted = new TreeMap<>(Arrays::compareUnsigned);
    for (int i = 0; i < items.length; i++) {
      byte[] key = items[i].key();
      if (!array.isLoneItem()) {
        inspector.block(items[i].block().reference());
      }
      if (Link.tag(entries[i]) != LeafArray.fingerprint(key)) {
        inspector.problem(reference, "a fingerprint is not that of its key");
      }
      if (!belongs(key, subtree) || sorted.put(key, items[i]) != null) {
        inspector.problem(reference, "a key is in the wrong leaf array, or is there twice");
      }
    }
    sorted.forEach((key, item) -> inspector.entry(key, item.cell()));
  }

  private boolean belongs(byte[] key, Subtree subtree) {
    int depth = subtree.parentDepth();
    return depth < 0
        || (key.length >= depth
            && Arrays.equals(key, 0, depth, path, 0, depth)
            && Node.label(key, depth) == subtree.label());
  }
}
