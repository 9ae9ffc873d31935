package io.asymkv.index.roart;

import io.asymkv.index.Link;
import io.asymkv.index.logfree.Blocks;
import io.asymkv.index.logfree.Item;
import io.asymkv.index.logfree.Keys;
import io.asymkv.index.roart.Descent.Match;
import io.asymkv.index.roart.Node.Child;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * One update. However much it changes, it builds the new blocks out of sight, fences once for all
 * of them, and commits with one word and a second fence.
 */
final class Writer {
  private final Memory memory;
  private final long anchor;
  private final byte[] key;
  private final Descent descent;
  private final List<Node> path;

  Writer(Memory memory, long anchor, byte[] key) {
    this.memory = memory;
    this.anchor = anchor;
    this.key = key;
    this.descent = Descent.to(memory, anchor, key);
    this.path = descent.path();
    path.replaceAll(node -> node.refreshed(memory));
  }

  byte @Nullable [] put(byte[] cell) {
    Match match = descent.match();
    if (match != null) {
      return overwrite(match, cell);
    }
    long item = Item.create(memory, key, cell);
    LeafArray array = descent.array();
    Node strayedFrom = descent.strayedFrom();
    if (array != null) {
      addToArray(array, Link.of(item, LeafArray.fingerprint(key)));
    } else if (strayedFrom != null) {
      splitPrefix(strayedFrom, item);
    } else {
      addChild(item);
    }
    return null;
  }

  byte @Nullable [] remove() {
    Match match = descent.match();
    if (match == null) {
      return null;
    }
    byte[] cell = match.item().cell();
    if (match.array().count() > 1) {
      match.array().set(memory, match.slot(), Memory.NONE);
    } else {
      removeChild();
      match.array().free(memory);
    }
    memory.free(match.item().block().reference());
    return cell;
  }

  private byte[] overwrite(Match match, byte[] cell) {
    Item item = match.item();
    if (!match.array().isLoneItem()) {
      long array = match.array().block().reference();
      return item.replace(memory, cell, array, LeafArray.HEAT, LeafArray.offset(match.slot()));
    }
    if (path.isEmpty()) {
      return item.replace(memory, cell, anchor, Memory.HOTTEST, Descent.ROOT);
    }
    Node parent = path.getLast();
    int offset = parent.find(Node.label(key, parent.depth()));
    return item.replace(memory, cell, parent.reference(), parent.height(), offset);
  }

  private void addToArray(LeafArray array, long entry) {
    if (!array.isFull()) {
      memory.fence();
      array.add(memory, entry);
      return;
    }
    long[] entries = Arrays.copyOf(array.entries(array.used()), array.count() + 1);
    entries[entries.length - 1] = entry;
    if (entries.length <= LeafArray.MAX_ITEMS) {
      publish(LeafArray.create(memory, entries));
    } else {
      publish(splitArray(entries));
      raisePath(LeafArray.HEAT + 1);
    }
    array.free(memory);
  }

  /** Builds a node at the first byte where keys differ, with an array for each of its values. */
  private long splitArray(long[] entries) {
    Item[] items = Item.read(memory, Arrays.stream(entries).map(Link::reference).toArray());
    List<byte[]> keys = Arrays.stream(items).map(Item::key).toList();
    int depth = keys.stream().mapToInt(other -> Keys.shared(key, other)).min().orElseThrow();
    Map<Integer, LongStream.Builder> groups = new TreeMap<>();
    for (int i = 0; i < entries.length; i++) {
      int label = Node.label(keys.get(i), depth);
      groups.computeIfAbsent(label, _ -> LongStream.builder()).add(entries[i]);
    }
    List<Child> children = new ArrayList<>();
    groups.forEach(
        (label, group) ->
            children.add(new Child(label, LeafArray.create(memory, group.build().toArray()))));
    byte[] prefix = Arrays.copyOfRange(key, descent.depth(), depth);
    return Node.create(memory, prefix, depth, LeafArray.HEAT + 1, children);
  }

  /** The minimally ordered split. The old node's depth stays true, so it needs no store at all. */
  private void splitPrefix(Node old, long item) {
    int from = descent.depth();
    byte[] prefix = old.prefix(from);
    int shared = Keys.shared(prefix, Arrays.copyOfRange(key, from, key.length));
    Child kept = new Child(Node.label(prefix, shared), old.reference());
    List<Child> children = List.of(kept, new Child(Node.label(key, from + shared), item));
    int height = old.height() + 1;
    publish(Node.create(memory, Arrays.copyOf(prefix, shared), from + shared, height, children));
    raisePath(height);
  }

  private void addChild(long item) {
    if (path.isEmpty()) {
      publish(item);
      return;
    }
    Node parent = path.removeLast();
    Child child = new Child(Node.label(key, parent.depth()), item);
    if (parent.hasRoomFor(child.label())) {
      memory.fence();
      parent.add(memory, child);
    } else {
      List<Child> children = parent.children();
      children.add(child);
      resize(parent, children);
    }
  }

  private void removeChild() {
    if (path.isEmpty()) {
      link(Memory.NONE);
      return;
    }
    Node parent = path.removeLast();
    int label = Node.label(key, parent.depth());
    if (parent.canSpare(label)) {
      parent.remove(memory, label);
      return;
    }
    List<Child> children = parent.children();
    children.removeIf(child -> child.label() == label);
    if (children.size() > 1) {
      resize(parent, children);
    } else {
      collapse(parent, children.getFirst());
    }
  }

  private void resize(Node node, List<Child> children) {
    byte[] prefix = node.prefix(descent.depth());
    publish(Node.create(memory, prefix, node.depth(), node.height(), children));
    memory.free(node.reference());
  }

  /** Puts an only child in its parent's place. A node must take over the parent's prefix. */
  private void collapse(Node parent, Child only) {
    Block block = memory.read(only.reference(), parent.height() - 1);
    if (LeafArray.is(block) || Node.of(memory, block).followsOn(descent.depth())) {
      link(only.reference());
    } else {
      Node child = Node.of(memory, block);
      byte[] upper = parent.prefix(descent.depth());
      byte[] lower = child.prefix(parent.depth() + 1);
      byte[] prefix = Arrays.copyOf(upper, upper.length + 1 + lower.length);
      prefix[upper.length] = (byte) only.label();
      System.arraycopy(lower, 0, prefix, upper.length + 1, lower.length);
      publish(Node.create(memory, prefix, child.depth(), child.height(), child.children()));
      memory.free(child.reference());
    }
    memory.free(parent.reference());
  }

  /** Waits for the new blocks of a subtree, and then links it. */
  private void publish(long subtree) {
    memory.fence();
    link(subtree);
  }

  /** Commits the link at the end of the path. */
  private void link(long subtree) {
    if (path.isEmpty()) {
      Blocks.commit(memory, memory.edit(anchor, Memory.HOTTEST), Descent.ROOT, subtree);
    } else {
      path.getLast().redirect(memory, Node.label(key, path.getLast().depth()), subtree);
    }
  }

  /** Keeps each node on the path hotter than the new node below it. */
  private void raisePath(int newHeight) {
    int height = newHeight;
    for (Node node : path.reversed()) {
      height = Math.min(height + 1, Memory.HOTTEST);
      if (node.height() >= height) {
        return;
      }
      node.raise(memory, height);
    }
  }
}
