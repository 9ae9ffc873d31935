package io.asymkv.index.bst;

import io.asymkv.index.Link;
import io.asymkv.index.Vectors;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index.Update;
import io.asymkv.structure.Memory;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A subtree during one call: as it is stored, perhaps not yet read, or as it is going to be. What
 * it stands for never changes, so balancing that meets an unread node can just start again.
 */
final class Subtree {
  static final Subtree EMPTY = new Subtree(Memory.NONE, 0, null);

  /**
   * A key with its cell.
   *
   * @param stored its node, or null if the key is new
   * @param update what gives it another cell, or null
   */
  record Entry(@Nullable Block stored, @Nullable Update update) {}

  record Parts(Subtree left, Entry entry, Subtree right) {}

  /** Ends an attempt that needs a node which has not been read. */
  static final class Unread extends RuntimeException {
    private static final long serialVersionUID = 1;

    final transient Subtree subtree;

    Unread(Subtree subtree) {
      super(null, null, false, false);
      this.subtree = subtree;
    }
  }

  /** Where exactly this subtree is stored, or {@link Memory#NONE}. */
  final long link;

  final int height;
  private @Nullable Parts parts;

  private Subtree(long link, int height, @Nullable Parts parts) {
    this.link = link;
    this.height = height;
    this.parts = parts;
  }

  static Subtree stored(long link) {
    return link == Memory.NONE ? EMPTY : new Subtree(link, Link.tag(link), null);
  }

  static Subtree of(Subtree left, Entry entry, Subtree right) {
    int height = 1 + Math.max(left.height, right.height);
    return new Subtree(Memory.NONE, height, new Parts(left, entry, right));
  }

  /** Reads the top nodes of stored subtrees, in one round trip for each height. */
  static void load(Memory memory, List<Subtree> subtrees) {
    Map<Integer, List<Subtree>> byHeight =
        subtrees.stream().collect(Collectors.groupingBy(subtree -> subtree.height));
    byHeight.forEach(
        (height, group) -> {
          Block[] nodes = Vectors.read(memory, group, subtree -> subtree.link, height - 1);
          for (int i = 0; i < nodes.length; i++) {
            group.get(i).open(nodes[i]);
          }
        });
  }

  /** Takes the top node of a stored subtree. */
  Parts open(Block node) {
    Subtree left = stored(node.getLong(Node.LEFT));
    parts = new Parts(left, new Entry(node, null), stored(node.getLong(Node.RIGHT)));
    return parts;
  }

  Parts parts() {
    if (parts == null) {
      throw new Unread(this);
    }
    return parts;
  }

  /** Makes a balanced tree of two, whatever their heights, and an entry that lies between them. */
  static Subtree join(Subtree left, Entry entry, Subtree right) {
    if (left.height > right.height + 1) {
      Parts top = left.parts();
      return balance(top.left(), top.entry(), join(top.right(), entry, right));
    }
    if (right.height > left.height + 1) {
      Parts top = right.parts();
      return balance(join(left, entry, top.left()), top.entry(), top.right());
    }
    return of(left, entry, right);
  }

  /** Joins two trees around the first entry of the second. */
  static Subtree concatenate(Subtree left, Subtree right) {
    if (left == EMPTY || right == EMPTY) {
      return left == EMPTY ? right : left;
    }
    Parts first = right.parts();
    while (first.left() != EMPTY) {
      first = first.left().parts();
    }
    return join(left, first.entry(), withoutFirst(right));
  }

  private static Subtree withoutFirst(Subtree subtree) {
    Parts top = subtree.parts();
    return top.left() == EMPTY
        ? top.right()
        : balance(withoutFirst(top.left()), top.entry(), top.right());
  }

  /** AVL's rotations, for heights that differ by two at most. */
  private static Subtree balance(Subtree left, Entry entry, Subtree right) {
    if (left.height > right.height + 1) {
      Parts top = left.parts();
      if (top.left().height >= top.right().height) {
        return of(top.left(), top.entry(), of(top.right(), entry, right));
      }
      Parts inner = top.right().parts();
      Subtree lower = of(top.left(), top.entry(), inner.left());
      return of(lower, inner.entry(), of(inner.right(), entry, right));
    }
    if (right.height > left.height + 1) {
      Parts top = right.parts();
      if (top.right().height >= top.left().height) {
        return of(of(left, entry, top.left()), top.entry(), top.right());
      }
      Parts inner = top.left().parts();
      Subtree lower = of(left, entry, inner.left());
      return of(lower, inner.entry(), of(inner.right(), top.entry(), top.right()));
    }
    return of(left, entry, right);
  }
}
