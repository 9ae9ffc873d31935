package io.asymkv.index.nvb;

import io.asymkv.index.logfree.Keys;
import io.asymkv.index.logfree.PackedKey;
import io.asymkv.index.nvb.Node.Edge;
import io.asymkv.structure.Index.Inspector;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Verifies the order of all keys, the sibling links, and that no id is mapped without use. */
final class Checker {
  private final Ids ids;
  private final Memory memory;
  private final Inspector inspector;

  /** For each level, the id that the last node there links to. */
  private final Map<Integer, Long> linked = new HashMap<>();

  private long unaccountedIds;

  Checker(Ids ids, Inspector inspector) {
    this.ids = ids;
    this.memory = ids.memory();
    this.inspector = inspector;
  }

  void run() {
    ids.reportAnchor(inspector);
    unaccountedIds = ids.countInOpenPage();
    Node root = ids.root();
    checkGroup(root, root.level(), new byte[0], null);
    if (unaccountedIds != 0) {
      inspector.problem(ids.anchor(), "the table of ids and the tree differ in their nodes");
    }
  }

  /** Checks a node and the siblings that act as one with it. */
  private void checkGroup(Node first, int level, byte[] groupLow, @Nullable PackedKey limit) {
    Node node = first;
    byte[] low = groupLow;
    while (true) {
      Edge edge = node.edge();
      byte[] high = edge == null ? null : edge.highKey().unpack(memory, 0);
      if (node.level() != level
          || !Keys.within(low, groupLow, high)
          || (edge == null && limit != null)) {
        inspector.problem(node.block().reference(), "the node does not fit its place");
        return;
      }
      checkNode(node, low, high);
      if (high == null || node.edgeBefore(limit) == null) {
        return;
      }
      low = high;
      node = ids.read(node.sibling(), level);
    }
  }

  private void checkNode(Node node, byte[] low, byte @Nullable [] high) {
    long reference = node.block().reference();
    inspector.block(reference);
    unaccountedIds += ids.reportPage(node.id(), inspector) - 1;
    Long expected = linked.put(node.level(), node.sibling());
    if (expected != null && expected != node.id()) {
      inspector.problem(reference, "the node's left sibling does not link to it");
    }
    int[] offsets = node.offsets();
    if (node.isCurrent() && !countsAgree(node, offsets)) {
      inspector.problem(reference, "the node's end or live bytes disagree with its entries");
    }
    node.prefetchTails(offsets, 0, offsets.length);
    byte[][] keys = new byte[offsets.length][];
    for (int i = 0; i < keys.length; i++) {
      keys[i] = node.key(offsets[i]).unpack(memory, 0);
      if (!Keys.within(keys[i], low, high)
          || (i > 0 && Arrays.compareUnsigned(keys[i - 1], keys[i]) >= 0)) {
        inspector.problem(reference, "a key is out of order");
      }
    }
    if (node.level() == 0) {
      reportLeaf(node, offsets, keys);
    } else if (keys.length == 0 || !Arrays.equals(keys[0], low)) {
      inspector.problem(reference, "the node's first child does not begin where the node does");
    } else {
      Node[] children =
          ids.read(Arrays.stream(offsets).mapToLong(node::child).toArray(), node.level() - 1);
      for (int i = 0; i < children.length; i++) {
        checkGroup(children[i], node.level() - 1, keys[i], node.limitOf(offsets, i));
      }
    }
  }

  private void reportLeaf(Node leaf, int[] offsets, byte[][] keys) {
    Edge edge = leaf.edge();
    if (edge != null) {
      edge.highKey().report(inspector);
    }
    for (int i = 0; i < keys.length; i++) {
      leaf.key(offsets[i]).report(inspector);
      inspector.entry(keys[i], Entry.cellAt(leaf.block(), offsets[i]));
    }
  }

  private static boolean countsAgree(Node node, int[] offsets) {
    int live = Arrays.stream(offsets).map(offset -> Entry.bytesAt(node.block(), offset)).sum();
    return live == node.liveBytes()
        && Arrays.stream(offsets)
            .allMatch(at -> at + Entry.bytesAt(node.block(), at) <= node.end());
  }
}
