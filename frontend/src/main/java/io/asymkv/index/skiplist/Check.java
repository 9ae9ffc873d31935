package io.asymkv.index.skiplist;

import io.asymkv.structure.Block;
import io.asymkv.structure.Index.Inspector;
import io.asymkv.structure.Memory;
import java.util.Arrays;

/** Verifies a list. Keys must rise along every level, so the walk ends whatever the links say. */
final class Check {
  private final Block head;
  private final Inspector inspector;

  /** For each level, where the last node so far leads. */
  private final long[] awaited = new long[Node.MAX_HEIGHT];

  private Check(Block head, Inspector inspector) {
    this.head = head;
    this.inspector = inspector;
    Arrays.setAll(awaited, level -> Node.next(head, level));
  }

  static void list(Memory memory, long anchor, Inspector inspector) {
    inspector.block(anchor);
    Check check = new Check(memory.read(anchor, Memory.HOTTEST), inspector);
    new Sweep(memory, false, check::divide, () -> Sweep.MAX_ENTRIES, check::visit).over(check.head);
    if (Arrays.stream(check.awaited).anyMatch(next -> next != Memory.NONE)) {
      inspector.problem(anchor, "a level goes on after the last node");
    }
  }

  private Gap.Cut divide(Gap gap, Block node, int level) {
    boolean sound = Node.hasHeight(node, level + 1) && holds(gap, Node.key(node));
    if (!sound) {
      inspector.problem(node.reference(), "the node is out of place on level " + level);
    }
    return new Gap.Cut(sound, sound, 0);
  }

  private boolean holds(Gap gap, byte[] key) {
    return (gap.left().reference() == head.reference() || Node.compare(gap.left(), key) < 0)
        && (gap.right() == null || Node.compare(gap.right(), key) > 0);
  }

  private boolean visit(Block node) {
    inspector.block(node.reference());
    byte[] key = Node.key(node);
    if (Node.height(node) != Node.heightOf(key)) {
      inspector.problem(node.reference(), "the height is not that of the key");
    }
    for (int level = 0; level < Node.height(node); level++) {
      if (awaited[level] != node.reference()) {
        inspector.problem(node.reference(), "level " + level + " does not lead to the node");
      }
      awaited[level] = Node.next(node, level);
    }
    inspector.entry(key, Node.cell(node));
    return true;
  }
}
