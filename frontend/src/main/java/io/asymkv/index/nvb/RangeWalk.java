package io.asymkv.index.nvb;

import io.asymkv.index.ScanRequest;
import io.asymkv.index.logfree.PackedKey;
import io.asymkv.index.nvb.Node.Edge;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A scan. It goes through the parents, which name several leaves at once and in both directions.
 */
record RangeWalk(Ids ids, ScanRequest scan) {
  private static final int ENTRIES_PER_LEAF = 32;

  /** Visits a node and the siblings that act as one with it, and says whether to go on. */
  boolean visit(Node first, @Nullable PackedKey limit) {
    List<Node> group = new ArrayList<>(List.of(first));
    for (Edge edge = first.edgeBefore(limit); edge != null; ) {
      group.add(ids.read(edge.sibling(), first.level()));
      edge = group.getLast().edgeBefore(limit);
    }
    for (int nth = 0; nth < group.size(); nth++) {
      Node node = group.get(scan.position(0, group.size(), nth));
      if (!(node.level() == 0 ? visitEntries(node) : visitChildren(node))) {
        return false;
      }
    }
    return true;
  }

  private boolean visitChildren(Node node) {
    int[] offsets = node.offsets();
    int from = node.positionFor(offsets, scan.lowest());
    int to = countBelowEnd(node, offsets);
    for (int nth = 0; nth < to - from; ) {
      int wanted = node.level() > 1 ? 1 : 1 + scan.ahead() / ENTRIES_PER_LEAF;
      long[] children = new long[Math.min(wanted, to - from - nth)];
      int first = nth;
      Arrays.setAll(children, i -> node.child(offsets[scan.position(from, to, first + i)]));
      for (Node child : ids.read(children, node.level() - 1)) {
        if (!visit(child, node.limitOf(offsets, scan.position(from, to, nth++)))) {
          return false;
        }
      }
    }
    return true;
  }

  private boolean visitEntries(Node leaf) {
    int[] offsets = leaf.offsets();
    int from = leaf.rank(offsets, scan.lowest());
    int to = countBelowEnd(leaf, offsets);
    leaf.prefetchTails(offsets, from, to);
    for (int nth = 0; nth < to - from; nth++) {
      Entry entry = Entry.at(leaf.block(), offsets[scan.position(from, to, nth)]);
      if (!scan.visit(entry.key().unpack(ids.memory(), 0), entry.cell())) {
        return false;
      }
    }
    return true;
  }

  private int countBelowEnd(Node node, int[] offsets) {
    byte[] end = scan.end;
    return end == null ? offsets.length : node.rank(offsets, end);
  }
}
