package io.asymkv.index.btree;

import io.asymkv.index.Link;
import io.asymkv.index.Vectors;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;

/** A node that a sorted vector of keys passes through, and the changes that wait for it. */
final class Visit {
  final long reference;

  /** Its slot in its parent. */
  final int slot;

  /** The keys that lead here, as a range of the vector. */
  final int from;

  final int to;

  /** The children that are visited too, in slot order. */
  final List<Visit> children = new ArrayList<>(0);

  /** In slot order. */
  final List<Splice> splices = new ArrayList<>(0);

  /** Whether it is to be packed anew, together with its neighbours. */
  boolean packed;

  /** Takes what was read only to have it in the caches, so that the compiler keeps those reads. */
  int touched;

  @SuppressWarnings("NullAway.Init") // Set by load, for a whole level at a time.
  Block node;

  Visit(long reference, int slot, int from, int to) {
    this.reference = reference;
    this.slot = slot;
    this.from = from;
    this.to = to;
  }

  /** Descends with one read for each level, and returns the visits by level, the leaves first. */
  static List<List<Visit>> descend(Memory memory, long root, int count, IntFunction<byte[]> keys) {
    List<List<Visit>> levels = new ArrayList<>();
    List<Visit> visits = List.of(new Visit(Link.reference(root), 0, 0, count));
    for (int level = Link.tag(root); ; level--) {
      load(memory, visits, level);
      levels.addFirst(visits);
      if (level == 0) {
        return levels;
      }
      List<Visit> below = new ArrayList<>();
      for (Visit visit : visits) {
        visit.route(memory, keys);
        below.addAll(visit.children);
      }
      visits = below;
    }
  }

  static void load(Memory memory, List<Visit> visits, int level) {
    Block[] nodes = Vectors.read(memory, visits, visit -> visit.reference, level);
    for (int i = 0; i < nodes.length; i++) {
      visits.get(i).node = nodes[i];
    }
  }

  private void route(Memory memory, IntFunction<byte[]> keys) {
    int first = from;
    int current = -1;
    for (int i = from; i <= to; i++) {
      int next = i < to ? Node.childSlot(memory, node, keys.apply(i)) : -1;
      if (next != current && i > first) {
        children.add(new Visit(Node.child(node, current), current, first, i));
        first = i;
      }
      current = next;
    }
  }

  /** Whether its splices would make the node overflow, or leave it sparse. */
  boolean needsPacking() {
    return !splices.isEmpty() && Packing.wanted(Node.used(node), usedAfter());
  }

  /** The bytes that the node would use after its splices. */
  int usedAfter() {
    int used = Node.used(node);
    for (Splice splice : splices) {
      for (int i = 0; i < splice.removed(); i++) {
        used -= Node.SLOT_BYTES + Node.entryBytes(node, splice.slot() + i);
      }
      used += splice.added() == null ? 0 : splice.added().footprint();
    }
    return used;
  }
}
