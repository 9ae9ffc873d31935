package io.asymkv.index.crab;

import io.asymkv.index.crab.Branch.Link;
import io.asymkv.index.logfree.Item;
import io.asymkv.index.logfree.Keys;
import io.asymkv.structure.Index.Inspector;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Verifies the order of all keys, and that the branches and the list name the same leaves. */
final class Checker {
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
