package io.asymkv.index.hash;

import static io.asymkv.index.hash.HashTable.COLLISIONS;
import static io.asymkv.index.hash.HashTable.COLLISIONS_TAG;

import io.asymkv.index.Link;
import io.asymkv.index.hash.Bucket.Entry;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index.Update;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Applies one sorted vector of updates. It touches only their buckets, and the way to them. */
final class VectorUpdate {
  private final Memory memory;
  private final List<Update> updates;
  private final Consumer<byte[]> displaced;

  /** The block of the bucket that is being rewritten, until a part of the same size takes it. */
  private @Nullable Block spare;

  VectorUpdate(Memory memory, List<Update> updates, Consumer<byte[]> displaced) {
    this.memory = memory;
    this.updates = updates;
    this.displaced = displaced;
  }

  /** Returns the link to the next root. The anchor is like the one slot of a directory above it. */
  long applyTo(long root) {
    long[] anchor = {root};
    update(Visit.descend(memory, root, updates.stream().map(Update::key).toList()), anchor, -1);
    return anchor[0];
  }

  /** Updates what a visit leads to, and its run among the slots of a directory at this depth. */
  private void update(Visit visit, long[] slots, int depth) {
    List<Update> arrived = updates.subList(visit.from, visit.to);
    Block block = visit.block;
    if (Link.tag(visit.link) == COLLISIONS_TAG) {
      slots[visit.firstSlot] = updateCollisions(Link.reference(visit.link), arrived);
    } else if (block != null && Link.tag(visit.link) == HashDirectory.TAG) {
      long[] own = HashDirectory.slots(block);
      visit.children.forEach(child -> update(child, own, depth + 1));
      slots[visit.firstSlot] = HashDirectory.store(memory, block, own, depth + 1);
    } else {
      List<Entry> entries = block == null ? new ArrayList<>() : Bucket.entries(block);
      if (merge(entries, arrived)) {
        spare = block;
        place(entries, slots, visit.firstSlot, visit.slotCount, depth);
        if (spare != null) {
          memory.free(spare.reference());
        }
      }
    }
  }

  /** Says whether the entries changed. */
  private boolean merge(List<Entry> entries, List<Update> arrived) {
    int old = entries.size();
    boolean changed = false;
    for (Update update : arrived) {
      int index = 0;
      while (index < old && !Arrays.equals(entries.get(index).key(), update.key())) {
        index++;
      }
      if (index < old) {
        displaced.accept(entries.remove(index).cell());
        old -= update.cell() == null ? 1 : 0;
        changed = true;
      } else {
        index = entries.size();
      }
      if (update.cell() != null) {
        entries.add(index, new Entry(update.key(), update.cell()));
        changed = true;
      }
    }
    return changed;
  }

  /** Gives entries a run of slots, halving it for as long as they overflow a bucket. */
  private void place(List<Entry> entries, long[] slots, int first, int count, int depth) {
    if (Bucket.fits(entries)) {
      Arrays.fill(slots, first, first + count, entries.isEmpty() ? Memory.NONE : store(entries));
    } else if (count > 1) {
      int middle = first + count / 2;
      List<Entry> lower = new ArrayList<>();
      List<Entry> upper = new ArrayList<>();
      for (Entry entry : entries) {
        (HashDirectory.slot(HashDirectory.hash(entry.key()), depth) < middle ? lower : upper)
            .add(entry);
      }
      place(lower, slots, first, count / 2, depth);
      place(upper, slots, middle, count / 2, depth);
    } else if (depth + 1 < HashDirectory.MAX_DEPTH) {
      long[] own = new long[HashDirectory.SLOTS];
      place(entries, own, 0, HashDirectory.SLOTS, depth + 1);
      slots[first] = HashDirectory.store(memory, null, own, depth + 1);
    } else {
      List<Update> inserts =
          entries.stream()
              .map(entry -> new Update(entry.key(), entry.cell()))
              .sorted(Comparator.comparing(Update::key, Arrays::compareUnsigned))
              .toList();
      slots[first] = updateCollisions(COLLISIONS.create(memory), inserts);
    }
  }

  private long store(List<Entry> entries) {
    int bytes = Bucket.blockBytes(entries);
    Block bucket;
    if (spare != null && spare.size() == bytes) {
      bucket = memory.edit(spare.reference(), Bucket.HEAT);
      spare = null;
    } else {
      bucket = memory.allocate(bytes, Bucket.HEAT);
    }
    Bucket.write(bucket, entries);
    return Link.of(bucket.reference(), Bucket.TAG);
  }

  private long updateCollisions(long tree, List<Update> arrived) {
    COLLISIONS.apply(memory, tree, arrived, displaced);
    if (COLLISIONS.version(memory, tree) != Memory.NONE) {
      return Link.of(tree, COLLISIONS_TAG);
    }
    COLLISIONS.destroy(memory, tree);
    return Memory.NONE;
  }
}
