package io.asymkv.index.btree;

import io.asymkv.index.Link;
import io.asymkv.index.RootedIndex;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index.Update;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;

/**
 * Applies one sorted vector of updates: down once, then up for as long as something changes.
 *
 * <p>The updates become splices for the leaves. A node that can take its splices does so alone. One
 * that overflows or gets sparse is packed anew with a neighbour on each side, which makes a splice
 * for their parent. No node is empty, and each is written at most once.
 */
final class VectorUpdate {
  private static final int LEAVES_AT_ONCE = 32;

  private final Memory memory;
  private final boolean copying;
  private final List<Update> updates;
  private final Consumer<byte[]> displaced;
  private final KeyBlocks keyBlocks;

  /** What the search in its leaf has found for each update. */
  private final int[] slots;

  VectorUpdate(Memory memory, boolean copying, List<Update> updates, Consumer<byte[]> displaced) {
    this.memory = memory;
    this.copying = copying;
    this.updates = updates;
    this.displaced = displaced;
    this.keyBlocks = new KeyBlocks(memory);
    this.slots = new int[updates.size()];
  }

  /** Returns the next root word. */
  long applyTo(long root) {
    if (root == Memory.NONE) {
      return plant();
    }
    List<List<Visit>> levels =
        Visit.descend(memory, root, updates.size(), i -> updates.get(i).key());
    List<Visit> leaves = levels.getFirst();
    for (int from = 0; from < leaves.size(); from += LEAVES_AT_ONCE) {
      spliceLeaves(leaves.subList(from, Math.min(leaves.size(), from + LEAVES_AT_ONCE)));
    }
    for (int level = 1; level < levels.size(); level++) {
      List<Visit> neighbours = new ArrayList<>();
      for (Visit parent : levels.get(level)) {
        addNeighbours(parent, neighbours);
      }
      Visit.load(memory, neighbours, level - 1);
      for (Visit parent : levels.get(level)) {
        settleChildren(parent, level - 1);
      }
    }
    long next = settleRoot(levels.getLast().getFirst(), levels.size() - 1);
    keyBlocks.sweep(next);
    return next;
  }

  private long plant() {
    List<Item> items = new ArrayList<>();
    for (Update update : updates) {
      if (update.cell() != null) {
        items.add(Item.of(update.key(), keyBlocks.store(update.key()), update.cell()));
      }
    }
    return items.isEmpty() ? Memory.NONE : grow(items, List.of(), 0);
  }

  /**
   * Nearly every leaf misses the processor's caches, for its slots and again for an entry. Short
   * passes over several leaves let those misses overlap.
   */
  private void spliceLeaves(List<Visit> leaves) {
    for (Visit leaf : leaves) {
      leaf.touched = Node.touchSlots(leaf.node);
    }
    for (Visit leaf : leaves) {
      for (int i = leaf.from; i < leaf.to; i++) {
        slots[i] = Node.searchLeaf(memory, leaf.node, updates.get(i).key());
        leaf.touched += slots[i] < 0 ? 0 : Node.touchEntry(leaf.node, slots[i]);
      }
    }
    leaves.forEach(this::spliceLeaf);
  }

  private void spliceLeaf(Visit leaf) {
    for (int i = leaf.from; i < leaf.to; i++) {
      byte[] key = updates.get(i).key();
      byte[] cell = updates.get(i).cell();
      int slot = slots[i];
      if (slot >= 0) {
        displaced.accept(Node.cell(leaf.node, slot));
        long keyBlock = Node.keyBlock(leaf.node, slot);
        if (cell == null) {
          keyBlocks.drop(keyBlock);
        }
        leaf.splices.add(
            new Splice(slot, 1, cell == null ? List.of() : List.of(Item.of(key, keyBlock, cell))));
      } else if (cell != null) {
        leaf.splices.add(new Splice(~slot, 0, List.of(Item.of(key, keyBlocks.store(key), cell))));
      }
    }
    // A leaf that concerns no other node is finished now, while the processor's caches have it.
    if (!copying
        && !leaf.splices.isEmpty()
        && !leaf.needsPacking()
        && NodeWriter.fitsGap(leaf.node, leaf.splices)) {
      leaf.node = splice(leaf, 0);
      leaf.splices.clear();
    }
  }

  /** Marks the children that must be packed, and visits those among them that are not yet. */
  private void addNeighbours(Visit parent, List<Visit> neighbours) {
    BitSet packed = new BitSet(0);
    for (Visit child : parent.children) {
      if (child.needsPacking()) {
        packed.set(Math.max(0, child.slot - 1), Math.min(Node.count(parent.node), child.slot + 2));
      }
    }
    List<Visit> children = parent.children;
    int index = 0;
    for (int slot = packed.nextSetBit(0); slot >= 0; slot = packed.nextSetBit(slot + 1)) {
      while (index < children.size() && children.get(index).slot < slot) {
        index++;
      }
      if (index == children.size() || children.get(index).slot != slot) {
        children.add(index, new Visit(Node.child(parent.node, slot), slot, 0, 0));
        neighbours.add(children.get(index));
      }
      children.get(index).packed = true;
    }
  }

  private void settleChildren(Visit parent, int level) {
    List<Visit> children = parent.children;
    int next = 0;
    while (next < children.size()) {
      int first = next++;
      Visit child = children.get(first);
      if (child.packed) {
        while (next < children.size()
            && children.get(next).packed
            && children.get(next).slot == child.slot + next - first) {
          next++;
        }
        parent.splices.add(repack(parent, children.subList(first, next), level));
      } else {
        long reference = change(child, level);
        if (reference != child.reference) {
          Item entry = Item.at(parent.node, child.slot).leadingTo(reference);
          parent.splices.add(new Splice(child.slot, 1, List.of(entry)));
        }
      }
    }
  }

  /** Gives a node the splices that it has room for, and returns where it is afterwards. */
  private long change(Visit visit, int level) {
    if (visit.splices.isEmpty()) {
      return visit.reference;
    }
    if (!NodeWriter.fitsGap(visit.node, visit.splices)) {
      return store(visit.itemsAfter(), new ArrayList<>(List.of(visit.reference)), level);
    }
    return splice(visit, level).reference();
  }

  private Block splice(Visit visit, int level) {
    Block node = RootedIndex.writable(memory, visit.node, level, copying);
    NodeWriter.splice(node, visit.splices);
    return node;
  }

  /** Packs adjacent children anew, and returns what that means for their parent. */
  private Splice repack(Visit parent, List<Visit> run, int level) {
    List<Item> items = new ArrayList<>();
    int focus = -1;
    for (Visit child : run) {
      List<Item> own = child.itemsAfter();
      Item separator = Item.at(parent.node, child.slot);
      keyBlocks.drop(separator.keyBlock());
      if (level > 0 && !own.isEmpty()) {
        own.set(0, separator.leadingTo(own.getFirst().child()));
      }
      if (child.usedAfter() > Node.CAPACITY) {
        focus = items.size() + lastNew(own);
      }
      items.addAll(own);
    }
    int slot = run.getFirst().slot;
    List<Item> entries = pack(items, run, focus, Item.at(parent.node, slot), level);
    return new Splice(slot, run.size(), entries);
  }

  private long settleRoot(Visit root, int level) {
    int used = root.usedAfter();
    if (used > Node.CAPACITY) {
      return grow(root.itemsAfter(), List.of(root), level);
    }
    if (used == 0) {
      memory.free(root.reference);
      return Memory.NONE;
    }
    long reference = change(root, level);
    for (; level > 0; level--) {
      Block node = memory.read(reference, level);
      if (Node.count(node) > 1) {
        break;
      }
      reference = Node.child(node, 0);
      memory.free(node.reference());
    }
    return Link.of(reference, level);
  }

  /** Packs the top level, and builds levels above it until one node is left. */
  private long grow(List<Item> items, List<Visit> old, int level) {
    List<Item> entries = pack(items, old, lastNew(items), Item.LOWEST, level);
    return entries.size() == 1
        ? Link.of(entries.getFirst().child(), level)
        : grow(entries, List.of(), level + 1);
  }

  /** Puts items into nodes that replace {@code old}, and returns the entries that lead to them. */
  private List<Item> pack(List<Item> items, List<Visit> old, int focus, Item lowest, int level) {
    List<Long> spare = new ArrayList<>();
    old.forEach(visit -> spare.add(visit.reference));
    int[] cuts = Packing.cuts(items, old.size(), focus);
    List<Item> entries = new ArrayList<>();
    for (int i = 0; i + 1 < cuts.length; i++) {
      List<Item> own = items.subList(cuts[i], cuts[i + 1]);
      Item first = own.getFirst();
      Item separator = lowest;
      if (i > 0) {
        separator = level > 0 ? first : first.separatorFrom(items.get(cuts[i] - 1));
      }
      if (level > 0) {
        own.set(0, Item.LOWEST.leadingTo(first.child()));
      }
      entries.add(separator.leadingTo(store(own, spare, level)));
    }
    spare.forEach(memory::free);
    return entries;
  }

  /** Writes one node, if it can into the spare one that already has most of these items. */
  private long store(List<Item> items, List<Long> spare, int level) {
    Long home = items.get(items.size() / 2).home();
    if (home == Memory.NONE && !spare.isEmpty()) {
      home = spare.getFirst();
    }
    boolean reused = spare.remove(home);
    Block node = reused && !copying ? memory.edit(home, level) : memory.allocate(Node.BYTES, level);
    if (reused && copying) {
      memory.free(home);
    }
    NodeWriter.write(node, level, items, reused && !copying);
    return node.reference();
  }

  private static int lastNew(List<Item> items) {
    int index = items.size() - 1;
    while (index > 0 && items.get(index).home() != Memory.NONE) {
      index--;
    }
    return index;
  }
}
