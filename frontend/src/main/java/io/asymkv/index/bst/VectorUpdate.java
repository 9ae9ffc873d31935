package io.asymkv.index.bst;

import static java.util.Objects.requireNonNull;

import io.asymkv.index.Link;
import io.asymkv.index.RootedIndex;
import io.asymkv.index.bst.Subtree.Entry;
import io.asymkv.index.bst.Visit.Fork;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index.Update;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * AsymNVM's vector insert, with removals and balance. The vector splits at each node on the way
 * down, and the keys that reach an empty place become a whole subtree there. On the way up each
 * node is joined with its new children. Only then is anything written, each node at most once.
 */
record VectorUpdate(
    Memory memory, boolean copying, List<Update> updates, Consumer<byte[]> displaced) {

  /** Returns the link to the next root. */
  long applyTo(long root) {
    Visit top = new Visit(Subtree.stored(root), 0, updates.size());
    for (List<Fork> forks : top.descend(memory, i -> updates.get(i).key(), this::removes)) {
      joinAll(forks);
      forks.forEach(this::displace);
    }
    return write(result(top));
  }

  /** Joins the forks of one height. Those needing nodes off the keys' paths read them together. */
  private void joinAll(List<Fork> forks) {
    List<Fork> pending = forks;
    while (!pending.isEmpty()) {
      List<Fork> blocked = new ArrayList<>();
      List<Subtree> needed = new ArrayList<>();
      for (Fork fork : pending) {
        try {
          fork.visit().result = join(fork);
        } catch (Subtree.Unread unread) {
          blocked.add(fork);
          needed.add(unread.subtree);
        }
      }
      if (!needed.isEmpty()) {
        Subtree.load(memory, needed);
      }
      pending = blocked;
    }
  }

  private Subtree join(Fork fork) {
    Subtree left = result(fork.left());
    Subtree right = result(fork.right());
    if (fork.match() < 0) {
      return Subtree.join(left, new Entry(fork.node(), null), right);
    }
    return removes(fork.match())
        ? Subtree.concatenate(left, right)
        : Subtree.join(left, new Entry(fork.node(), updates.get(fork.match())), right);
  }

  private void displace(Fork fork) {
    if (fork.match() < 0) {
      return;
    }
    displaced.accept(Node.cell(fork.node()));
    if (removes(fork.match())) {
      if (Node.keyBlock(fork.node()) != Memory.NONE) {
        memory.free(Node.keyBlock(fork.node()));
      }
      memory.free(fork.node().reference());
    }
  }

  private boolean removes(int index) {
    return updates.get(index).cell() == null;
  }

  private Subtree result(Visit visit) {
    if (visit.from == visit.to) {
      return visit.subtree;
    }
    if (visit.result == null) {
      List<Update> arrived = updates.subList(visit.from, visit.to);
      visit.result = build(arrived.stream().filter(update -> update.cell() != null).toList());
    }
    return visit.result;
  }

  private static Subtree build(List<Update> inserts) {
    if (inserts.isEmpty()) {
      return Subtree.EMPTY;
    }
    int middle = inserts.size() / 2;
    Subtree lower = build(inserts.subList(0, middle));
    Entry top = new Entry(null, inserts.get(middle));
    return Subtree.of(lower, top, build(inserts.subList(middle + 1, inserts.size())));
  }

  private long write(Subtree subtree) {
    if (subtree == Subtree.EMPTY || subtree.link != Memory.NONE) {
      return subtree.link;
    }
    long left = write(subtree.parts().left());
    long right = write(subtree.parts().right());
    Entry entry = subtree.parts().entry();
    Block node = entry.stored();
    if (node == null
        || entry.update() != null
        || node.getLong(Node.LEFT) != left
        || node.getLong(Node.RIGHT) != right) {
      node = writable(entry, subtree.height - 1);
      node.putLong(Node.LEFT, left);
      node.putLong(Node.RIGHT, right);
    }
    return Link.of(node.reference(), subtree.height);
  }

  /** Returns a node to change, with the entry's key and cell. */
  private Block writable(Entry entry, int heat) {
    Block stored = entry.stored();
    Update update = entry.update();
    if (update == null) {
      return RootedIndex.writable(memory, requireNonNull(stored), heat, copying);
    }
    byte[] cell = requireNonNull(update.cell());
    if (stored == null) {
      return Node.create(memory, update.key(), cell, heat);
    }
    int cellStart = Node.cellStart(stored);
    Block node;
    if (stored.size() == cellStart + cell.length) {
      node = RootedIndex.writable(memory, stored, heat, copying);
    } else {
      node = memory.allocate(cellStart + cell.length, heat);
      node.copy(0, stored, 0, cellStart);
      memory.free(stored.reference());
    }
    node.put(cellStart, cell);
    return node;
  }
}
