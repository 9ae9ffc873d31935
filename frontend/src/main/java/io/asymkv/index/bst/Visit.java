package io.asymkv.index.bst;

import io.asymkv.index.Vectors;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** A subtree, and the range of a sorted vector of keys that leads into it. */
final class Visit {
  /** A visit's node, with the index of the key that equals it, or -1, and the keys on each side. */
  record Fork(Visit visit, Block node, int match, Visit left, Visit right) {}

  final Subtree subtree;
  final int from;
  final int to;

  /** What an update has made of the subtree, once it has got this far. */
  @Nullable Subtree result;

  /** Whether its first entry may have to take the place of a removed one further up. */
  private boolean holdsSuccessor;

  Visit(Subtree subtree, int from, int to) {
    this.subtree = subtree;
    this.from = from;
    this.to = to;
  }

  /**
   * Descends with one read for each height, and returns the forks by height, the lowest first. The
   * same reads fetch the successors of the keys that are to be removed.
   */
  List<List<Fork>> descend(Memory memory, IntFunction<byte[]> keys, IntPredicate removed) {
    List<List<Visit>> waiting = new ArrayList<>();
    for (int height = 0; height <= subtree.height; height++) {
      waiting.add(new ArrayList<>());
    }
    waiting.getLast().add(this);
    List<List<Fork>> forks = new ArrayList<>();
    for (int height = subtree.height; height > 0; height--) {
      List<Visit> visits = waiting.get(height);
      Block[] nodes = Vectors.read(memory, visits, visit -> visit.subtree.link, height - 1);
      List<Fork> level = new ArrayList<>(nodes.length);
      for (int i = 0; i < nodes.length; i++) {
        Visit visit = visits.get(i);
        Fork fork = visit.fork(memory, nodes[i], keys);
        if (visit.from < visit.to) {
          level.add(fork);
        }
        fork.left().holdsSuccessor = visit.holdsSuccessor;
        fork.right().holdsSuccessor = fork.match() >= 0 && removed.test(fork.match());
        fork.left().waitIn(waiting);
        fork.right().waitIn(waiting);
      }
      forks.add(level);
    }
    return forks.reversed();
  }

  private void waitIn(List<List<Visit>> waiting) {
    if (from < to || holdsSuccessor) {
      waiting.get(subtree.height).add(this);
    }
  }

  private Fork fork(Memory memory, Block node, IntFunction<byte[]> keys) {
    Subtree.Parts parts = subtree.open(node);
    int split = Vectors.firstWhere(from, to, i -> Node.compare(memory, node, keys.apply(i)) <= 0);
    boolean found = split < to && Node.compare(memory, node, keys.apply(split)) == 0;
    Visit left = new Visit(parts.left(), from, split);
    Visit right = new Visit(parts.right(), found ? split + 1 : split, to);
    return new Fork(this, node, found ? split : -1, left, right);
  }
}
