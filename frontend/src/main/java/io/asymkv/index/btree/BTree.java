package io.asymkv.index.btree;

import io.asymkv.index.Link;
import io.asymkv.index.RootedIndex;
import io.asymkv.index.ScanRequest;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The default kind of table: a B+tree of slotted pages. A node's heat is its level, and the root's
 * is the tag of its link.
 */
public sealed class BTree extends RootedIndex permits MultiVersionBTree {
  @Override
  public String kind() {
    return "btree";
  }

  @Override
  public int worstCaseBytes(int keyBytes, int cellBytes) {
    // One leaf, and a share of the nodes above that stays below one node even for the longest
    // separators. A removal adds no leaf, but may lengthen a separator.
    if (cellBytes < 0) {
      return 4096;
    }
    return 2 * 4096 + (keyBytes > Item.INLINE_KEY_BYTES ? (keyBytes + 8) * 5 / 4 : 0);
  }

  @Override
  public final byte @Nullable [] getAt(Memory memory, long version, byte[] key) {
    if (version == Memory.NONE) {
      return null;
    }
    long reference = Link.reference(version);
    for (int level = Link.tag(version); level > 0; level--) {
      Block inner = memory.read(reference, level);
      reference = Node.child(inner, Node.childSlot(memory, inner, key));
    }
    return Node.find(memory, memory.read(reference, 0), key);
  }

  @Override
  public final byte[] @Nullable [] getAll(Memory memory, long anchor, List<byte[]> keys) {
    byte[] @Nullable [] cells = new byte[keys.size()][];
    long root = version(memory, anchor);
    if (root != Memory.NONE) {
      for (Visit leaf : Visit.descend(memory, root, keys.size(), keys::get).getFirst()) {
        for (int i = leaf.from; i < leaf.to; i++) {
          cells[i] = Node.find(memory, leaf.node, keys.get(i));
        }
      }
    }
    return cells;
  }

  @Override
  protected final long update(
      Memory memory, long root, List<Update> updates, Consumer<byte[]> displaced) {
    return new VectorUpdate(memory, isMultiVersion(), updates, displaced).applyTo(root);
  }

  @Override
  protected final void walk(Memory memory, long root, ScanRequest request) {
    int level = Link.tag(root);
    new Scan(memory, request).walk(memory.read(Link.reference(root), level), level);
  }

  @Override
  protected final void verify(Memory memory, long root, Inspector inspector) {
    new Check(memory, inspector).tree(root);
  }

  /** One scan. Leaves have no links, which path copying could not keep: their parent names them. */
  private static final class Scan {
    private static final int MAX_READ_AHEAD_LEAVES = 64;

    private final Memory memory;
    private final ScanRequest request;
    private int entriesPerLeaf = 32;

    Scan(Memory memory, ScanRequest request) {
      this.memory = memory;
      this.request = request;
    }

    /** Visits what is in range under a node, and says whether the scan goes on. */
    boolean walk(Block node, int level) {
      byte[] start = request.start;
      byte[] end = request.end;
      int from = 0;
      if (start != null) {
        from = level > 0 ? Node.childSlot(memory, node, start) : firstNotBelow(node, start);
      }
      int to = end == null ? Node.count(node) : firstNotBelow(node, end);
      return level == 0 ? visitEntries(node, from, to) : visitChildren(node, level, from, to);
    }

    private boolean visitEntries(Block leaf, int from, int to) {
      entriesPerLeaf = Node.count(leaf);
      for (int nth = 0; nth < to - from; nth++) {
        int slot = request.position(from, to, nth);
        if (!request.visit(Node.key(memory, leaf, slot), Node.cell(leaf, slot))) {
          return false;
        }
      }
      return true;
    }

    private boolean visitChildren(Block inner, int level, int from, int to) {
      int done = 0;
      while (done < to - from) {
        long[] references = new long[Math.min(to - from - done, level > 1 ? 1 : leavesAhead())];
        for (int i = 0; i < references.length; i++) {
          references[i] = Node.child(inner, request.position(from, to, done++));
        }
        for (Block child : memory.read(references, level - 1)) {
          if (!walk(child, level - 1)) {
            return false;
          }
        }
      }
      return true;
    }

    /** The first leaf may have just one entry in range. */
    private int leavesAhead() {
      int wanted = request.wanted((MAX_READ_AHEAD_LEAVES - 1) * entriesPerLeaf);
      return 1 + Math.ceilDiv(wanted - 1, entriesPerLeaf);
    }

    private int firstNotBelow(Block node, byte[] key) {
      int slot = Node.search(memory, node, key);
      return slot < 0 ? ~slot : slot;
    }
  }
}
