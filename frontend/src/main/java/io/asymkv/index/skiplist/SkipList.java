package io.asymkv.index.skiplist;

import io.asymkv.index.ScanRequest;
import io.asymkv.index.Vectors;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.function.Predicate;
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

  /** One descent for a sorted vector of keys, which remembers where each lies on every level. */
  private static final class Search {
    private final Block head;
    private final List<byte[]> keys;
    private final List<List<Gap>> levels = new ArrayList<>();

    Search(Memory memory, long anchor, List<byte[]> keys) {
      this.head = memory.read(anchor, Memory.HOTTEST);
      this.keys = keys;
      List<Gap> gaps = List.of(new Gap(head, null, 0, keys.size()));
      for (int level = Node.topLevel(head); level >= 0; level--) {
        gaps = Gap.narrow(memory, gaps, level, (gap, node, _) -> divide(gap, node));
        levels.addFirst(gaps);
      }
    }

    /** The node of the key with this index, or null. */
    @Nullable Block match(int key) {
      Block next = gapOf(key, 0).right();
      return next != null && Node.compare(next, keys.get(key)) == 0 ? next : null;
    }

    /** The last node of a level that is below the key with this index. */
    Block predecessor(int key, int level) {
      return level < levels.size() ? gapOf(key, level).left() : head;
    }

    private Gap gapOf(int key, int level) {
      List<Gap> gaps = levels.get(level);
      return gaps.get(Vectors.firstWhere(0, gaps.size(), i -> gaps.get(i).to() > key));
    }

    private Gap.Cut divide(Gap gap, Block node) {
      int split =
          Vectors.firstWhere(gap.from(), gap.to(), i -> Node.compare(node, keys.get(i)) < 0);
      return new Gap.Cut(split > gap.from(), split < gap.to(), split);
    }
  }

  /**
   * A walk over many nodes, in either direction, that needs no backward links. It takes the gaps of
   * the upper levels one by one, and a gap that is about as large as what it wants all at once.
   *
   * @param wanted about how many more nodes the visitor will take
   * @param visitor says whether to go on
   */
  private record Sweep(
      Memory memory,
      boolean reversed,
      Gap.Divider divider,
      IntSupplier wanted,
      Predicate<Block> visitor) {
    static final int MAX_ENTRIES = 512;

    /** Visits the node at the upper end of each lowest gap that the divider keeps. */
    void over(Block head) {
      walk(List.of(new Gap(head, null, 0, 0)), Node.topLevel(head));
    }

    private boolean walk(List<Gap> gaps, int level) {
      List<Gap> narrowed = Gap.narrow(memory, gaps, level, divider);
      if (level > 0 && 1L << level <= wanted.getAsInt()) {
        return walk(narrowed, level - 1);
      }
      for (Gap gap : reversed ? narrowed.reversed() : narrowed) {
        boolean goOn =
            level > 0
                ? walk(List.of(gap), level - 1)
                : gap.right() == null || visitor.test(gap.right());
        if (!goOn) {
          return false;
        }
      }
      return true;
    }
  }

  /** Verifies a list. Keys must rise along every level, so the walk ends whatever the links say. */
  private static final class Check {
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
      new Sweep(memory, false, check::divide, () -> Sweep.MAX_ENTRIES, check::visit)
          .over(check.head);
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
}
