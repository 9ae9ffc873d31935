package io.asymkv.index.nvb;

import io.asymkv.index.ScanRequest;
import io.asymkv.index.logfree.InPlaceMemory;
import io.asymkv.index.logfree.LogFreeIndex;
import io.asymkv.index.logfree.PackedKey;
import io.asymkv.index.nvb.Node.Edge;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The kind {@code nvb}.
 *
 * <p>Every store leaves a tree that can be searched as it is. What a power cut leaves half done is
 * put right by the next writer to come by, so a restart reads one node at most.
 */
public final class NvbIndex extends LogFreeIndex {
  /** A new leaf, and a new parent for it. */
  private static final int SPLIT_BYTES = 8 << 10;

  @Override
  public String kind() {
    return "nvb";
  }

  @Override
  public int worstCaseBytes(int keyBytes, int cellBytes) {
    return cellBytes < 0
        ? footprint(keyBytes) + SPLIT_BYTES / 2
        : 2 * footprint(keyBytes) + SPLIT_BYTES;
  }

  @Override
  public long create(Memory memory) {
    return Ids.create(memory, Node.create(memory, 0, List.of(), null));
  }

  @Override
  public void recover(InPlaceMemory memory, long anchor) {
    new Ids(memory, anchor).recover();
  }

  @Override
  public byte @Nullable [] get(Memory memory, long anchor, byte[] key) {
    Ids ids = new Ids(memory, anchor);
    Node node = ids.root();
    while (true) {
      if (node.endsBefore(key)) {
        node = ids.read(node.sibling(), node.level());
      } else if (node.level() > 0) {
        node = ids.read(node.childFor(key), node.level() - 1);
      } else {
        int entry = node.follow(node.linkTo(key));
        return entry == Node.NIL ? null : Entry.cellAt(node.block(), entry);
      }
    }
  }

  @Override
  public byte @Nullable [] put(Memory memory, long anchor, byte[] key, byte[] cell) {
    return new Writer(new Ids(memory, anchor)).put(key, cell);
  }

  @Override
  public byte @Nullable [] remove(Memory memory, long anchor, byte[] key) {
    return new Writer(new Ids(memory, anchor)).remove(key);
  }

  @Override
  protected void walk(Memory memory, long anchor, ScanRequest scan) {
    Ids ids = new Ids(memory, anchor);
    new RangeWalk(ids, scan).visit(ids.root(), null);
  }

  @Override
  public void check(Memory memory, long anchor, Inspector inspector) {
    new Checker(new Ids(memory, anchor), inspector).run();
  }

  @Override
  protected void prefetch(Memory memory, long anchor, List<byte[]> keys, boolean writing) {
    Ids ids = new Ids(memory, anchor);
    Node[] nodes = new Node[keys.size()];
    Arrays.fill(nodes, ids.root());
    for (int level = nodes[0].level(); level > 0; level--) {
      long[] children = new long[nodes.length];
      for (int i = 0; i < nodes.length; i++) {
        children[i] = nodes[i].childFor(keys.get(i));
      }
      nodes = ids.read(children, level - 1);
    }
  }

  /** A scan through the parents, which name several leaves at once and in both directions. */
  private record RangeWalk(Ids ids, ScanRequest scan) {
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
}
