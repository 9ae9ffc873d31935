package io.asymkv.index.skiplist;

import io.asymkv.index.ScanRequest;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A skip list with one entry in each node. A key's hash decides its node's height, so the same keys
 * always make the same list. A node's heat is its top level.
 */
public final class SkipList implements Index {
  @Override
  public String kind() {
    return "skiplist";
  }

  @Override
  public int worstCaseBytes(int keyBytes, int cellBytes) {
    return cellBytes < 0 ? 0 : (8 + Node.nextAt(Node.MAX_HEIGHT) + keyBytes + cellBytes) * 5 / 4;
  }

  @Override
  public long create(Memory memory) {
    return Node.create(memory, Node.MAX_HEIGHT, new byte[0], new byte[0]).reference();
  }

  @Override
  public byte @Nullable [] get(Memory memory, long anchor, byte[] key) {
    Block left = memory.read(anchor, Memory.HOTTEST);
    long right = Memory.NONE;
    int level = Node.topLevel(left);
    while (level >= 0) {
      long next = Node.next(left, level);
      if (next == right) {
        level--;
        continue;
      }
      Block node = memory.read(next, level);
      int order = Node.compare(node, key);
      if (order == 0) {
        return Node.cell(node);
      } else if (order < 0) {
        left = node;
      } else {
        right = next;
      }
    }
    return null;
  }

  @Override
  public byte[] @Nullable [] getAll(Memory memory, long anchor, List<byte[]> keys) {
    Search search = new Search(memory, anchor, keys);
    byte[] @Nullable [] cells = new byte[keys.size()][];
    for (int i = 0; i < cells.length; i++) {
      Block node = search.match(i);
      if (node != null) {
        cells[i] = Node.cell(node);
      }
    }
    return cells;
  }

  @Override
  public void apply(Memory memory, long anchor, List<Update> updates, Consumer<byte[]> displaced) {
    Search search = new Search(memory, anchor, updates.stream().map(Update::key).toList());
    @Nullable Block[] matches = new Block[updates.size()];
    for (int i = 0; i < matches.length; i++) {
      matches[i] = search.match(i);
    }
    // From the last key down, so that the predecessors that the search found are still the right
    // ones.
    for (int i = matches.length - 1; i >= 0; i--) {
      Block old = matches[i];
      byte[] cell = updates.get(i).cell();
      if (old != null) {
        displaced.accept(Node.cell(old));
        if (cell != null && Node.cellStart(old) + cell.length == old.size()) {
          Node.edit(memory, old).put(Node.cellStart(old), cell);
          continue;
        }
        unlink(memory, search, i, old);
      }
      if (cell != null) {
        byte[] key = updates.get(i).key();
        link(memory, search, i, Node.create(memory, Node.heightOf(key), key, cell));
      }
    }
  }

  private static void link(Memory memory, Search search, int key, Block node) {
    for (int level = 0; level < Node.height(node); level++) {
      Block predecessor = Node.edit(memory, search.predecessor(key, level));
      node.putLong(Node.nextAt(level), Node.next(predecessor, level));
      predecessor.putLong(Node.nextAt(level), node.reference());
    }
  }

  private static void unlink(Memory memory, Search search, int key, Block found) {
    // Later keys may have changed its successors since the search.
    Block node = memory.read(found.reference(), Node.height(found) - 1);
    for (int level = 0; level < Node.height(node); level++) {
      Block predecessor = Node.edit(memory, search.predecessor(key, level));
      predecessor.putLong(Node.nextAt(level), Node.next(node, level));
    }
    memory.free(node.reference());
  }

  @Override
  public void scan(
      Memory memory,
      long anchor,
      byte @Nullable [] start,
      byte @Nullable [] end,
      boolean reversed,
      int expected,
      Visitor visitor) {
    ScanRequest request = new ScanRequest(start, end, reversed, expected, visitor);
    new Sweep(
            memory,
            reversed,
            (_, node, _) ->
                new Gap.Cut(start == null || Node.compare(node, start) >= 0, below(node, end), 0),
            () -> request.wanted(Sweep.MAX_ENTRIES),
            node -> !below(node, end) || request.visit(Node.key(node), Node.cell(node)))
        .over(memory.read(anchor, Memory.HOTTEST));
  }

  private static boolean below(Block node, byte @Nullable [] end) {
    return end == null || Node.compare(node, end) < 0;
  }

  @Override
  public void destroy(Memory memory, long anchor) {
    memory.free(anchor);
  }

  @Override
  public void check(Memory memory, long anchor, Inspector inspector) {
    Check.list(memory, anchor, inspector);
  }
}
