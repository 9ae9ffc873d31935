package io.asymkv.index.crab;

import io.asymkv.index.ScanRequest;
import io.asymkv.index.crab.Branch.Link;
import io.asymkv.index.crab.Slots.Span;
import io.asymkv.index.logfree.Blocks;
import io.asymkv.index.logfree.InPlaceMemory;
import io.asymkv.index.logfree.Item;
import io.asymkv.index.logfree.Keys;
import io.asymkv.index.logfree.LogFreeIndex;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The kind {@code crab}.
 *
 * <p>The leaves form a list in the order of their keys, and only a lone leaf can be empty. A power
 * cut leaves the list whole, with at most one leaf in the middle of a shift.
 */
public final class CrabIndex extends LogFreeIndex {
  /** A new leaf, and a new branch for it. */
  private static final int SPLIT_BYTES = 6 << 10;

  private final Strategy directStrategy;
  private final Consumer<Leaf.Repair> repairs;

  /** Creates the kind. */
  public CrabIndex() {
    this(Strategy.CHEAPER, _ -> {});
  }

  /** For measuring one strategy against the other, and watching recovery. */
  CrabIndex(Strategy directStrategy, Consumer<Leaf.Repair> repairs) {
    this.directStrategy = directStrategy;
    this.repairs = repairs;
  }

  @Override
  public String kind() {
    return "crab";
  }

  @Override
  public int worstCaseBytes(int keyBytes, int cellBytes) {
    int item = cellBytes < 0 ? 0 : footprint(Item.bytes(keyBytes, cellBytes));
    return item + footprint(keyBytes) + SPLIT_BYTES;
  }

  @Override
  public long create(Memory memory) {
    Block leaf = memory.allocate(Leaf.BYTES, Leaf.HEAT);
    Leaf.write(memory, leaf, LeafContents.EMPTY, Memory.NONE);
    Block anchor = memory.allocate(Anchor.BYTES, Memory.HOTTEST);
    Blocks.commit(memory, anchor, Leaf.NEXT, leaf.reference());
    new Anchor(memory, anchor.reference()).setRoot(leaf.reference(), 0);
    return anchor.reference();
  }

  /** Walks the list once: repairs each leaf, and adds it at the right edge of new branches. */
  @Override
  public void recover(InPlaceMemory memory, long anchor) {
    Anchor tree = new Anchor(memory, anchor);
    tree.setPool(LeafPool.create(memory));
    tree.setRoot(tree.firstLeaf(), 0);
    byte[] highest = null;
    for (long reference = tree.firstLeaf(); reference != Memory.NONE; ) {
      repairs.accept(Leaf.read(memory, reference).repair(memory));
      Leaf leaf = Leaf.read(memory, reference);
      if (leaf.count() == 0) {
        if (highest != null || leaf.next() != Memory.NONE) {
          throw Blocks.damage(reference, "the leaf is empty");
        }
        return;
      }
      byte[] lowest = Item.read(memory, leaf.item(0)).key();
      Item last = Item.read(memory, leaf.item(leaf.count() - 1));
      if (last.compareKey(lowest) < 0
          || (highest != null && Arrays.compareUnsigned(highest, lowest) >= 0)) {
        throw Blocks.damage(reference, "the leaf is out of order");
      }
      if (highest != null) {
        Route edge = new Route(tree, lowest);
        Link link = new Link(Branch.pack(memory, Keys.separator(highest, lowest)), reference);
        edge.replaceLeaves(0, 1, edge.leaf(), List.of(link));
      }
      highest = last.key();
      reference = leaf.next();
    }
  }

  @Override
  public byte @Nullable [] get(Memory memory, long anchor, byte[] key) {
    Leaf leaf = Leaf.read(memory, new Route(new Anchor(memory, anchor), key).leaf());
    int slot = leaf.find(memory, key);
    return slot < 0 ? null : Item.read(memory, leaf.item(slot)).cell();
  }

  @Override
  public byte @Nullable [] put(Memory memory, long anchor, byte[] key, byte[] cell) {
    return writer(memory, anchor, key).put(cell);
  }

  @Override
  public byte @Nullable [] remove(Memory memory, long anchor, byte[] key) {
    return writer(memory, anchor, key).remove();
  }

  @Override
  protected void walk(Memory memory, long anchor, ScanRequest scan) {
    Anchor tree = new Anchor(memory, anchor);
    Block root = memory.read(tree.root(), Branch.heat(tree.height()));
    new RangeWalk(memory, scan).visit(root, tree.height(), true, true);
  }

  @Override
  public void check(Memory memory, long anchor, Inspector inspector) {
    new Checker(new Anchor(memory, anchor), inspector).run();
  }

  @Override
  protected void prefetch(Memory memory, long anchor, List<byte[]> keys, boolean writing) {
    Anchor tree = new Anchor(memory, anchor);
    long[] nodes = new long[keys.size()];
    Arrays.fill(nodes, tree.root());
    for (int level = tree.height(); level > 0; level--) {
      Block[] branches = Blocks.readEach(memory, nodes, Branch.heat(level));
      for (int i = 0; i < nodes.length; i++) {
        Branch branch = new Branch(memory, branches[i], level);
        nodes[i] = branch.child(branch.slotOf(keys.get(i)));
      }
    }
    Block[] leaves = Blocks.readEach(memory, nodes, Leaf.HEAT);
    LongStream.Builder items = LongStream.builder();
    int added = 0;
    for (int i = 0; i < nodes.length; i++) {
      Leaf leaf = new Leaf(leaves[i]);
      long[] ties = leaf.items(leaf.ties(keys.get(i), 0));
      added = (i > 0 && nodes[i] == nodes[i - 1] ? added : 0) + 1;
      boolean maySharpen = writing && leaf.count() + added == Leaf.CAPACITY + 1 && leaf.hasTies();
      Arrays.stream(maySharpen ? leaf.items() : ties).forEach(items);
    }
    Blocks.readEach(memory, items.build().toArray(), Item.HEAT);
  }

  private Writer writer(Memory memory, long anchor, byte[] key) {
    Strategy strategy = memory instanceof InPlaceMemory ? directStrategy : Strategy.SHIFT;
    return new Writer(new Anchor(memory, anchor), strategy, key);
  }

  /** A scan through the branches, which name several leaves at once and in both directions. */
  private record RangeWalk(Memory memory, ScanRequest scan) {
    /** Visits a subtree, given which bounds run through it, and says whether to go on. */
    boolean visit(Block node, int level, boolean hasStart, boolean hasEnd) {
      byte[] end = hasEnd ? scan.end : null;
      if (level == 0) {
        Leaf leaf = new Leaf(node);
        int from = hasStart ? firstAtOrAbove(leaf, scan.lowest()) : 0;
        return visitItems(leaf, from, end != null ? firstAtOrAbove(leaf, end) : leaf.count());
      }
      Branch branch = new Branch(memory, node, level);
      int from = hasStart ? branch.slotOf(scan.lowest()) : 0;
      int to = end != null ? branch.slotOf(end) + 1 : branch.count();
      for (int nth = 0; nth < to - from; ) {
        int wanted = level > 1 ? 1 : 1 + scan.ahead() / (Leaf.CAPACITY / 2);
        long[] children = new long[Math.min(wanted, to - from - nth)];
        int first = nth;
        Arrays.setAll(children, i -> branch.child(scan.position(from, to, first + i)));
        for (Block child : memory.read(children, Branch.heat(level - 1))) {
          int slot = scan.position(from, to, nth++);
          if (!visit(child, level - 1, hasStart && slot == from, hasEnd && slot == to - 1)) {
            return false;
          }
        }
      }
      return true;
    }

    private boolean visitItems(Leaf leaf, int from, int to) {
      for (int done = 0; done < to - from; ) {
        int count = Math.min(scan.ahead(), to - from - done);
        int lowest =
            Math.min(scan.position(from, to, done), scan.position(from, to, done + count - 1));
        Item[] items = Item.read(memory, leaf.items(new Span(lowest, lowest + count)));
        for (int nth = 0; nth < count; nth++) {
          Item item = items[scan.position(0, count, nth)];
          if (!scan.visit(item.key(), item.cell())) {
            return false;
          }
        }
        done += count;
      }
      return true;
    }

    private int firstAtOrAbove(Leaf leaf, byte[] key) {
      int found = leaf.find(memory, key);
      return found < 0 ? ~found : found;
    }
  }

  /** Verifies the order of all keys, and that the branches and the list name the same leaves. */
  private static final class Checker {
    private final Anchor anchor;
    private final Memory memory;
    private final Inspector inspector;
    private long linkedLeaf;

    Checker(Anchor anchor, Inspector inspector) {
      this.anchor = anchor;
      this.memory = anchor.memory();
      this.inspector = inspector;
      this.linkedLeaf = anchor.firstLeaf();
    }

    void run() {
      inspector.block(anchor.reference());
      new LeafPool(memory, anchor.pool()).report(inspector);
      check(anchor.root(), anchor.height(), new byte[0], null);
      if (linkedLeaf != Memory.NONE) {
        inspector.problem(linkedLeaf, "the list of leaves goes on beyond the last one");
      }
    }

    private void check(long node, int level, byte[] low, byte @Nullable [] high) {
      inspector.block(node);
      if (level == 0) {
        checkLeaf(Leaf.read(memory, node), low, high);
        return;
      }
      List<Link> links = Branch.read(memory, node, level).links();
      List<byte[]> lows = links.stream().map(link -> link.low().unpack(memory, 0)).toList();
      if (links.size() < 2 || !Arrays.equals(lows.getFirst(), low)) {
        inspector.problem(node, "the branch has too few children, or disagrees with its parent");
      }
      memory.read(links.stream().mapToLong(Link::child).toArray(), Branch.heat(level - 1));
      for (int i = 0; i < links.size(); i++) {
        byte[] childHigh = i + 1 < links.size() ? lows.get(i + 1) : high;
        if (!Keys.within(lows.get(i), low, childHigh)) {
          inspector.problem(node, "the branch's keys are out of order");
        }
        if (level == 1) {
          links.get(i).low().report(inspector);
        }
        check(links.get(i).child(), level - 1, lows.get(i), childHigh);
      }
    }

    private void checkLeaf(Leaf leaf, byte[] low, byte @Nullable [] high) {
      if (leaf.reference() != linkedLeaf) {
        inspector.problem(leaf.reference(), "the leaf's left sibling does not link to it");
      }
      linkedLeaf = leaf.next();
      if (!leaf.isTerminated() || (leaf.count() == 0 && anchor.height() > 0)) {
        inspector.problem(leaf.reference(), "the leaf is empty, or disagrees with its count");
      }
      Item[] items = Item.read(memory, leaf.items());
      for (int slot = 0; slot < items.length; slot++) {
        byte[] key = items[slot].key();
        if (!leaf.sharesPrefix(key) || leaf.word(slot) != Slots.wordOf(key, leaf.prefix.length)) {
          inspector.problem(leaf.reference(), "a word is not that of its key");
        }
        if (!Keys.within(key, low, high) || (slot > 0 && items[slot - 1].compareKey(key) >= 0)) {
          inspector.problem(leaf.reference(), "a key is out of order");
        }
        inspector.block(leaf.item(slot));
        inspector.entry(key, items[slot].cell());
      }
    }
  }
}
