package io.asymkv.index.hash;

import io.asymkv.index.Link;
import io.asymkv.index.RootedIndex;
import io.asymkv.index.ScanRequest;
import io.asymkv.index.bst.BinaryTree;
import io.asymkv.structure.Memory;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Extendible hashing with directories of bounded size. A full bucket splits alone. Its directory
 * doubles if it must, and once that has 64 links, the bucket gets a directory of its own. So growth
 * never moves more than one bucket, and there is no count or size that every write would change.
 */
public final class HashTable extends RootedIndex {
  /** Holds the keys that overflow a bucket and agree in their whole hash. */
  static final BinaryTree COLLISIONS = new BinaryTree();

  /** The tag of a {@link Link} to the anchor of such a tree. */
  static final int COLLISIONS_TAG = 2;

  /** A full directory at every depth, and the two halves of a bucket. */
  private static final int SPLIT_BYTES = HashDirectory.MAX_DEPTH * 640 + 2 * 768;

  static int order(byte[] left, byte[] right) {
    int order = Long.compare(HashDirectory.hash(left), HashDirectory.hash(right));
    return order != 0 ? order : Arrays.compareUnsigned(left, right);
  }

  @Override
  public String kind() {
    return "hash";
  }

  @Override
  public boolean isOrdered() {
    return false;
  }

  @Override
  public int compare(byte[] left, byte[] right) {
    return order(left, right);
  }

  @Override
  public int worstCaseBytes(int keyBytes, int cellBytes) {
    // A removal may move its bucket to a smaller block.
    return cellBytes < 0 ? 768 : SPLIT_BYTES + (keyBytes + cellBytes) * 5 / 4;
  }

  @Override
  public byte @Nullable [] getAt(Memory memory, long version, byte[] key) {
    long hash = HashDirectory.hash(key);
    long link = version;
    for (int depth = 0; Link.tag(link) == HashDirectory.TAG; depth++) {
      int slot = HashDirectory.slot(hash, depth);
      link = HashDirectory.link(memory.read(Link.reference(link), HashDirectory.heat(depth)), slot);
    }
    if (Link.tag(link) == COLLISIONS_TAG) {
      return COLLISIONS.get(memory, Link.reference(link), key);
    }
    return link == Memory.NONE ? null : Bucket.find(memory.read(link, Bucket.HEAT), key);
  }

  @Override
  public byte[] @Nullable [] getAll(Memory memory, long anchor, List<byte[]> keys) {
    byte[] @Nullable [] cells = new byte[keys.size()][];
    collect(memory, Visit.descend(memory, version(memory, anchor), keys), keys, cells);
    return cells;
  }

  private static void collect(
      Memory memory, Visit visit, List<byte[]> keys, byte[] @Nullable [] cells) {
    if (Link.tag(visit.link) == HashDirectory.TAG) {
      visit.children.forEach(child -> collect(memory, child, keys, cells));
      return;
    }
    for (int i = visit.from; i < visit.to; i++) {
      if (visit.block != null) {
        cells[i] = Bucket.find(visit.block, keys.get(i));
      } else if (visit.link != Memory.NONE) {
        cells[i] = COLLISIONS.get(memory, Link.reference(visit.link), keys.get(i));
      }
    }
  }

  @Override
  protected long update(
      Memory memory, long root, List<Update> updates, Consumer<byte[]> displaced) {
    return new VectorUpdate(memory, updates, displaced).applyTo(root);
  }

  @Override
  protected void walk(Memory memory, long root, ScanRequest request) {
    new Scan(memory, request).run(root);
  }

  @Override
  protected void verify(Memory memory, long root, Inspector inspector) {
    new Check(memory, inspector).table(root);
  }
}
