package io.asymkv.index.nvb;

import io.asymkv.index.logfree.InPlaceMemory;
import io.asymkv.index.logfree.PackedKey;
import io.asymkv.index.nvb.Node.Edge;
import io.asymkv.structure.Memory;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Replaces nodes with compact, balanced copies. One store to the table of ids commits each
 * replacement. Parents are the caller's concern: until it tells them, a search gets to a new right
 * node through the sibling link.
 */
record Copier(Ids ids) {
  /** Gives a node new entries. */
  void rewrite(Node node, List<Entry> entries) {
    install(node, entries, node.edge());
  }

  /** Replaces a node and its sibling, which no parent links to any more, with one. */
  void merge(Node left, Node right, List<Entry> entries) {
    ids.doubt(left.id(), Ids.NONE, right.id());
    install(left, entries, right.edge());
    ids.settle(right.id());
    ids.memory().free(right.block().reference());
  }

  /**
   * Replaces a node with two, and returns the edge between them.
   *
   * @param right a sibling, which no parent links to any more, to replace as well
   */
  Edge divide(Node left, @Nullable Node right, List<Entry> entries, int cut, PackedKey separator) {
    long oldId = right == null ? Ids.NONE : right.id();
    Edge edge = new Edge(separator, ids.vacantNear(left.id()));
    ids.doubt(left.id(), edge.sibling(), oldId);
    List<Entry> upper = entries.subList(cut, entries.size());
    Edge outer = (right == null ? left : right).edge();
    ids.map(edge.sibling(), Node.create(ids.memory(), left.level(), upper, outer));
    install(left, entries.subList(0, cut), edge);
    ids.settle(oldId);
    if (right != null) {
      ids.memory().free(right.block().reference());
    }
    return edge;
  }

  /** Moves the root down, under a new root that has no other child. */
  void deepen(Node root) {
    long id = ids.vacantNear(root.id());
    ids.doubt(root.id(), id, Ids.NONE);
    ids.map(id, root.block().reference());
    Entry only = Entry.toChild(pack(new byte[0], 0), id);
    swap(root.id(), Node.create(ids.memory(), root.level() + 1, List.of(only), null));
    ids.settle();
  }

  /** Moves the root's only child up into its place. */
  void flatten(Node root, Node child) {
    ids.doubt(root.id(), Ids.NONE, child.id());
    swap(root.id(), child.block().reference());
    ids.settle(child.id());
    ids.memory().free(root.block().reference());
  }

  PackedKey pack(byte[] key, int heat) {
    return PackedKey.of(ids.memory(), key, bytes -> ids.memory().allocate(bytes, heat));
  }

  /** Under a log the copy can take the node's own block, and the table of ids stays cached. */
  private void install(Node node, List<Entry> entries, @Nullable Edge edge) {
    Memory memory = ids.memory();
    int level = node.level();
    if (memory instanceof InPlaceMemory) {
      swap(node.id(), Node.create(memory, level, entries, edge));
      memory.free(node.block().reference());
    } else {
      Node.write(memory, memory.edit(node.block().reference(), level), level, entries, edge);
    }
  }

  private void swap(long id, long reference) {
    ids.memory().fence();
    ids.map(id, reference);
    ids.memory().fence();
  }
}
