package io.asymkv.index.crab;

import io.asymkv.index.crab.Branch.Link;
import io.asymkv.index.logfree.Blocks;
import io.asymkv.index.logfree.InPlaceMemory;
import io.asymkv.index.logfree.Item;
import io.asymkv.index.logfree.PackedKey;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One update. It either shifts within a leaf, or replaces one or two leaves with one or two copies.
 * Splits, merges and redistributions are such replacements, and one link commits each of them.
 */
final class Writer {
  private static final int FEWEST = Leaf.CAPACITY / 3;
  private static final int STORES_TO_INSERT = 3;
  private static final int STORES_TO_REMOVE = 2;

  private final Memory memory;
  private final Strategy strategy;
  private final byte[] key;
  private final Route route;
  private final LeafPool pool;
  private final Leaf leaf;

  /** The copy that the probe has already decided on, if it has. */
  private final @Nullable LeafContents probed;

  private final int found;

  Writer(Anchor anchor, Strategy strategy, byte[] key) {
    this.memory = anchor.memory();
    this.strategy = strategy;
    this.key = key;
    this.route = new Route(anchor, key);
    this.pool = new LeafPool(memory, anchor.pool());
    this.leaf = Leaf.read(memory, route.leaf());
    this.probed = strategy.copiesUnseen(leaf, key) ? LeafContents.of(leaf) : null;
    this.found =
        probed != null
            ? probed.find(memory, key)
            : leaf.find(memory, key, strategy.searchFrom(leaf));
  }

  byte @Nullable [] put(byte[] cell) {
    if (found >= 0) {
      return Item.read(memory, leaf.item(found))
          .replace(memory, cell, leaf.reference(), Leaf.HEAT, Leaf.itemOffset(found));
    }
    int slot = ~found;
    long item = Item.create(memory, key, cell);
    if (leaf.count() == Leaf.CAPACITY) {
      split(contents().with(slot, key, item), slot);
    } else if (!leaf.sharesPrefix(key) || copies(leaf.count() - slot, STORES_TO_INSERT)) {
      replace(0, List.of(leaf), contents().with(slot, key, item));
    } else {
      Leaf.edit(memory, leaf.reference()).shiftIn(memory, slot, key, item);
    }
    return null;
  }

  byte @Nullable [] remove() {
    if (found < 0) {
      return null;
    }
    long item = leaf.item(found);
    byte[] cell = Item.read(memory, item).cell();
    if (leaf.count() > FEWEST || !rebalance(contents().without(found))) {
      if (copies(leaf.count() - 1 - found, STORES_TO_REMOVE)) {
        replace(0, List.of(leaf), contents().without(found));
      } else {
        Leaf.edit(memory, leaf.reference()).shiftOut(memory, found);
      }
    }
    memory.free(item);
    return cell;
  }

  private boolean copies(int moves, int otherStores) {
    return probed != null || strategy.copies(leaf, moves, otherStores);
  }

  private LeafContents contents() {
    return probed != null ? probed : LeafContents.of(leaf);
  }

  /** Splits in the middle, or beside the new key if that is the only separator it can pay for. */
  private void split(LeafContents all, int newSlot) {
    int cut = all.count() / 2;
    byte[] separator = all.separator(memory, cut);
    if (!PackedKey.affordable(separator, key.length)) {
      cut = Math.max(1, newSlot);
      separator = all.separator(memory, cut);
    }
    replace(0, List.of(leaf), all, cut, separator);
  }

  /** Merges what remains of the leaf with a sibling, or evens the two out. False if it did not. */
  private boolean rebalance(LeafContents remains) {
    int side = route.sibling(-1) != Memory.NONE ? -1 : 1;
    if (route.sibling(side) == Memory.NONE) {
      return false;
    }
    Leaf sibling = Leaf.read(memory, route.sibling(side));
    List<Leaf> pair = side < 0 ? List.of(sibling, leaf) : List.of(leaf, sibling);
    LeafContents both =
        side < 0 ? LeafContents.of(sibling).then(remains) : remains.then(LeafContents.of(sibling));
    int distance = Math.min(side, 0);
    if (both.count() <= Leaf.CAPACITY) {
      replace(distance, pair, both);
      return true;
    }
    byte[] separator = both.separator(memory, both.count() / 2);
    if (!PackedKey.affordable(separator, key.length)) {
      return false;
    }
    replace(distance, pair, both, both.count() / 2, separator);
    return true;
  }

  private void replace(int distance, List<Leaf> old, LeafContents contents) {
    install(distance, old, contents, old.getLast().next(), List.of());
  }

  private void replace(int distance, List<Leaf> old, LeafContents all, int cut, byte[] separator) {
    LeafContents lower = all.slice(0, cut).sharpened(memory);
    LeafContents upper = all.slice(cut, all.count()).sharpened(memory);
    Block right = pool.take();
    Leaf.write(memory, right, upper, old.getLast().next());
    Link link = new Link(Branch.pack(memory, separator), right.reference());
    install(distance, old, lower, right.reference(), List.of(link));
  }

  /** Writes the first new leaf, and commits. Under a log it can take the first old one's block. */
  private void install(
      int distance, List<Leaf> old, LeafContents contents, long next, List<Link> more) {
    boolean copying = memory instanceof InPlaceMemory;
    Block first = copying ? pool.take() : memory.edit(old.getFirst().reference(), Leaf.HEAT);
    Leaf.write(memory, first, contents, next);
    if (copying) {
      memory.fence();
      Block linker = memory.edit(route.linkerOf(distance), Leaf.HEAT);
      Blocks.commit(memory, linker, Leaf.NEXT, first.reference());
    }
    route.replaceLeaves(distance, old.size(), first.reference(), more);
    for (Leaf replaced : old) {
      if (replaced.reference() != first.reference()) {
        pool.give(replaced.reference());
      }
    }
  }
}
