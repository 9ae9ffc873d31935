package io.asymkv.index.bst;

import io.asymkv.index.Link;
import io.asymkv.index.RootedIndex;
import io.asymkv.index.ScanRequest;
import io.asymkv.index.Vectors;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A binary search tree with one entry in each node. It is an AVL tree, so no input makes it, or the
 * recursion over it, deeper than about 50. A node's heat is its height above the leaves.
 */
public sealed class BinaryTree extends RootedIndex permits MultiVersionBinaryTree {
  @Override
  public String kind() {
    return "bst";
  }

  @Override
  public int worstCaseBytes(int keyBytes, int cellBytes) {
    return cellBytes < 0 ? 0 : Node.MAX_FOOTPRINT + (keyBytes + 8) * 5 / 4;
  }

  @Override
  public final byte @Nullable [] getAt(Memory memory, long version, byte[] key) {
    long link = version;
    while (link != Memory.NONE) {
      Block node = Node.read(memory, link);
      int order = Node.compare(memory, node, key);
      if (order == 0) {
        return Node.cell(node);
      }
      link = node.getLong(order > 0 ? Node.LEFT : Node.RIGHT);
    }
    return null;
  }

  @Override
  public final byte[] @Nullable [] getAll(Memory memory, long anchor, List<byte[]> keys) {
    byte[] @Nullable [] cells = new byte[keys.size()][];
    Visit top = new Visit(Subtree.stored(version(memory, anchor)), 0, keys.size());
    for (List<Visit.Fork> forks : top.descend(memory, keys::get, _ -> false)) {
      for (Visit.Fork fork : forks) {
        if (fork.match() >= 0) {
          cells[fork.match()] = Node.cell(fork.node());
        }
      }
    }
    return cells;
  }

  @Override
  protected final long update(
      Memory memory, long root, List<Update> updates, Consumer<byte[]> displaced) {
    return new VectorUpdate(memory, isMultiVersion(), updates, displaced).applyTo(root);
  }

  @Override
  protected final void walk(Memory memory, long root, ScanRequest request) {
    new Scan(memory, request).walk(root);
  }

  @Override
  protected final void verify(Memory memory, long root, Inspector inspector) {
    new Check(memory, inspector).subtree(root);
  }

  /** One scan. */
  private static final class Scan {
    private final Memory memory;
    private final ScanRequest request;
    private final ReadAhead nodes;

    Scan(Memory memory, ScanRequest request) {
      this.memory = memory;
      this.request = request;
      this.nodes = new ReadAhead(memory, this::childInRange);
    }

    /** Visits what is in range in a subtree, and says whether the scan goes on. */
    boolean walk(long link) {
      if (link == Memory.NONE) {
        return true;
      }
      Block node = nodes.take(link, request.wanted(ReadAhead.MAX_ENTRIES));
      boolean inRange = !belowStart(node) && belowEnd(node);
      return walk(childInRange(node, request.reversed ? Node.RIGHT : Node.LEFT))
          && (!inRange || request.visit(Node.key(memory, node), Node.cell(node)))
          && walk(childInRange(node, request.reversed ? Node.LEFT : Node.RIGHT));
    }

    private long childInRange(Block node, int side) {
      long child = node.getLong(side);
      return child != Memory.NONE && (side == Node.LEFT ? !belowStart(node) : belowEnd(node))
          ? child
          : Memory.NONE;
    }

    private boolean belowStart(Block node) {
      return request.start != null && Node.compare(memory, node, request.start) < 0;
    }

    private boolean belowEnd(Block node) {
      return request.end == null || Node.compare(memory, node, request.end) < 0;
    }
  }

  /** Verifies a tree. Heights must fall going down, so the walk ends whatever the links say. */
  private static final class Check {
    private final Memory memory;
    private final Inspector inspector;
    private final ReadAhead nodes;
    private byte @Nullable [] previous;

    Check(Memory memory, Inspector inspector) {
      this.memory = memory;
      this.inspector = inspector;
      this.nodes =
          new ReadAhead(memory, (node, side) -> isNode(node) ? node.getLong(side) : Memory.NONE);
    }

    void subtree(long link) {
      if (link == Memory.NONE) {
        return;
      }
      Block node = nodes.take(link, ReadAhead.MAX_ENTRIES);
      inspector.block(node.reference());
      if (!isNode(node) || Node.height(node) != Link.tag(link)) {
        inspector.problem(node.reference(), "not a node of height " + Link.tag(link));
        return;
      }
      long left = node.getLong(Node.LEFT);
      long right = node.getLong(Node.RIGHT);
      if (Math.abs(Link.tag(left) - Link.tag(right)) > 1) {
        inspector.problem(node.reference(), "the node is out of balance");
      }
      subtree(left);
      entry(node);
      subtree(right);
    }

    private void entry(Block node) {
      if (Node.keyBlock(node) != Memory.NONE) {
        inspector.block(Node.keyBlock(node));
      }
      byte[] key = Node.key(memory, node);
      if (previous != null && Arrays.compareUnsigned(previous, key) >= 0) {
        inspector.problem(node.reference(), "the key is out of order");
      }
      if (Node.compare(memory, node, key) != 0) {
        inspector.problem(node.reference(), "the key differs from its abbreviation");
      }
      previous = key;
      inspector.entry(key.clone(), Node.cell(node));
    }

    private static boolean isNode(Block node) {
      return node.size() >= Node.KEY && node.size() >= Node.cellStart(node);
    }
  }

  /** Reads for a walk in key order: a small subtree comes whole, in one round trip per height. */
  private static final class ReadAhead {
    static final int MAX_ENTRIES = 1024;

    /** The link on one side of a node, or {@link Memory#NONE} if the walk will not go there. */
    interface Route {
      long child(Block node, int side);
    }

    private final Memory memory;
    private final Route route;
    private final Map<Long, Block> fetched = new HashMap<>();

    ReadAhead(Memory memory, Route route) {
      this.memory = memory;
      this.route = route;
    }

    /** Returns a node, for a walk that wants about so many more entries. */
    Block take(long link, int wanted) {
      int reach = Integer.SIZE - Integer.numberOfLeadingZeros(wanted);
      if (Link.tag(link) <= reach && !fetched.containsKey(link)) {
        fetchSubtree(link);
      }
      Block node = fetched.remove(link);
      return node != null ? node : Node.read(memory, link);
    }

    private void fetchSubtree(long top) {
      NavigableMap<Integer, List<Long>> waiting = new TreeMap<>();
      waiting.put(Link.tag(top), List.of(top));
      while (!waiting.isEmpty()) {
        int height = waiting.lastKey();
        List<Long> links = waiting.pollLastEntry().getValue();
        Block[] nodes = Vectors.read(memory, links, Long::longValue, height - 1);
        for (int i = 0; i < nodes.length; i++) {
          fetched.put(links.get(i), nodes[i]);
          for (int side = Node.LEFT; side <= Node.RIGHT; side += Long.BYTES) {
            long child = route.child(nodes[i], side);
            if (Link.tag(child) > 0 && Link.tag(child) < height) {
              waiting.computeIfAbsent(Link.tag(child), _ -> new ArrayList<>()).add(child);
            }
          }
        }
      }
    }
  }
}
