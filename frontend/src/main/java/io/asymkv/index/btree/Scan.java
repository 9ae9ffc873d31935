package io.asymkv.index.btree;

import io.asymkv.index.ScanRequest;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;

/** One scan. Leaves have no links, which path copying could not keep: their parent names them. */
final class Scan {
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
