package io.asymkv.index.crab;

import io.asymkv.index.ScanRequest;
import io.asymkv.index.crab.Branch.Link;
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
}
