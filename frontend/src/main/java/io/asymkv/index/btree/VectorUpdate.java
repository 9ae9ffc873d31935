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

  /** This bounds the copies that packing makes, and how far it moves entries. */
  private static final int NODES_PACKED_AT_ONCE = 12;

  private final Memory memory;
  private final boolean copying;
  private final List<Update> updates;
  private final Consumer<byte[]> displaced;
  private final KeyBlocks keyBlocks;
  private final Entries entries = new Entries();
  private final NodeWriter writer = new NodeWriter();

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
    for (Update update : updates) {
      if (update.cell() != null) {
        entries.add(Item.of(update.key(), keyBlocks.store(update.key()), update.cell()));
      }
    }
    return entries.size() == 0 ? Memory.NONE : grow(List.of(), 0);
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
        leaf.splices.add(new Splice(slot, 1, cell == null ? null : Item.of(key, keyBlock, cell)));
      } else if (cell != null) {
        leaf.splices.add(new Splice(~slot, 0, Item.of(key, keyBlocks.store(key), cell)));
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
        repackInParts(parent, children.subList(first, next), level);
      } else {
        long reference = change(child, level);
        if (reference != child.reference) {
          Item entry = Item.at(parent.node, child.slot).leadingTo(reference);
          parent.splices.add(new Splice(child.slot, 1, entry));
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
      entries.clear();
      entries.addAll(visit.node, visit.splices);
      return store(0, entries.size(), new ArrayList<>(List.of(visit.reference)), level);
    }
    return splice(visit, level).reference();
  }

  private Block splice(Visit visit, int level) {
    Block node = RootedIndex.writable(memory, visit.node, level, copying);
    NodeWriter.splice(node, visit.splices);
    return node;
  }

  private void repackInParts(Visit parent, List<Visit> run, int level) {
    int parts = Math.ceilDiv(run.size(), NODES_PACKED_AT_ONCE);
    boolean anyLeft = false;
    for (int i = 0; i < parts; i++) {
      List<Visit> part = run.subList(run.size() * i / parts, run.size() * (i + 1) / parts);
      // The first node that is left takes over the run's lower bound, which may be the empty key.
      Item lowest = Item.at(parent.node, (anyLeft ? part : run).getFirst().slot);
      anyLeft |= repack(parent, part, lowest, level);
    }
  }

  /** Packs adjacent children anew, gives their parent the splices, and says if any node is left. */
  private boolean repack(Visit parent, List<Visit> run, Item lowest, int level) {
    entries.clear();
    int overflows = 0;
    int lastAdded = 0;
    for (Visit child : run) {
      int first = entries.size();
      entries.addAll(child.node, child.splices);
      keyBlocks.drop(Node.keyBlock(parent.node, child.slot));
      if (level > 0 && entries.size() > first) {
        entries.set(first, Item.at(parent.node, child.slot).leadingTo(entries.get(first).child()));
      }
      if (child.usedAfter() > Node.CAPACITY) {
        overflows++;
        lastAdded = entries.lastNew(first);
      }
    }
    int slot = run.getFirst().slot;
    int[] cuts = Packing.cuts(entries, run.size(), overflows, lastAdded);
    List<Item> leads = pack(run, cuts, lowest, level);
    // One for one as far as possible, so that an entry of the same size is overwritten.
    int paired = Math.min(run.size(), leads.size());
    for (int i = 0; i < leads.size(); i++) {
      parent.splices.add(new Splice(slot + Math.min(i, paired), i < paired ? 1 : 0, leads.get(i)));
    }
    if (run.size() > paired) {
      parent.splices.add(new Splice(slot + paired, run.size() - paired, null));
    }
    return !leads.isEmpty();
  }

  private long settleRoot(Visit root, int level) {
    int used = root.usedAfter();
    if (used > Node.CAPACITY) {
      entries.clear();
      entries.addAll(root.node, root.splices);
      return grow(List.of(root), level);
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

  /** Packs the entries as the top level, and builds levels above it until one node is left. */
  private long grow(List<Visit> old, int level) {
    int[] cuts = Packing.cuts(entries, old.size(), 1, entries.lastNew(0));
    List<Item> leads = pack(old, cuts, Item.LOWEST, level);
    if (leads.size() == 1) {
      return Link.of(leads.getFirst().child(), level);
    }
    entries.clear();
    leads.forEach(entries::add);
    return grow(List.of(), level + 1);
  }

  /** Puts the entries into nodes that replace {@code old}, and returns those that lead to them. */
  private List<Item> pack(List<Visit> old, int[] cuts, Item lowest, int level) {
    List<Long> spare = new ArrayList<>(old.size());
    old.forEach(visit -> spare.add(visit.reference));

    List<Item> leads = new ArrayList<>(cuts.length);
    for (int i = 0; i + 1 < cuts.length; i++) {
      Item first = entries.get(cuts[i]);
      Item separator = lowest;
      if (i > 0) {
        separator = level > 0 ? first : first.separatorFrom(entries.get(cuts[i] - 1));
      }
      if (level > 0) {
        entries.set(cuts[i], Item.LOWEST.leadingTo(first.child()));
      }
      leads.add(separator.leadingTo(store(cuts[i], cuts[i + 1], spare, level)));
    }
    spare.forEach(memory::free);
    return leads;
  }

  /** Writes a range of the entries into one node, if it can the spare one that has most of them. */
  private long store(int from, int to, List<Long> spare, int level) {
    Long home = entries.home((from + to) >>> 1);
    if (home == Memory.NONE && !spare.isEmpty()) {
      home = spare.getFirst();
    }
    boolean reused = spare.remove(home);
    Block node = reused && !copying ? memory.edit(home, level) : memory.allocate(Node.BYTES, level);
    if (reused && copying) {
      memory.free(home);
    }
    writer.write(node, level, entries, from, to, reused && !copying);
    return node.reference();
  }
}
