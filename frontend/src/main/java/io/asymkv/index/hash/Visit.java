package io.asymkv.index.hash;

import io.asymkv.index.Link;
import io.asymkv.index.Vectors;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A run of slots, what they lead to, and the range of a sorted vector of keys that goes there. */
final class Visit {
  final long link;
  final int firstSlot;
  final int slotCount;
  final int from;
  final int to;
  final List<Visit> children = new ArrayList<>(0);

  /** The bucket or directory, if the link is to one. */
  @Nullable Block block;

  private Visit(long link, int firstSlot, int slotCount, int from, int to) {
    this.link = link;
    this.firstSlot = firstSlot;
    this.slotCount = slotCount;
    this.from = from;
    this.to = to;
  }

  /** Descends with one read for each depth of directories, and one for all the buckets. */
  static Visit descend(Memory memory, long root, List<byte[]> keys) {
    long[] hashes = keys.stream().mapToLong(HashDirectory::hash).toArray();
    Visit top = new Visit(root, 0, 1, 0, hashes.length);
    List<Visit> buckets = new ArrayList<>();
    List<Visit> visits = List.of(top);
    for (int depth = 0; !visits.isEmpty(); depth++) {
      List<Visit> directories = new ArrayList<>();
      for (Visit visit : visits) {
        if (Link.tag(visit.link) == HashDirectory.TAG) {
          directories.add(visit);
        } else if (Link.tag(visit.link) == Bucket.TAG && visit.link != Memory.NONE) {
          buckets.add(visit);
        }
      }
      Block[] blocks = load(memory, directories, HashDirectory.heat(depth));
      visits = new ArrayList<>();
      for (int i = 0; i < blocks.length; i++) {
        directories.get(i).route(HashDirectory.slots(blocks[i]), hashes, depth);
        visits.addAll(directories.get(i).children);
      }
    }
    load(memory, buckets, Bucket.HEAT);
    return top;
  }

  private static Block[] load(Memory memory, List<Visit> visits, int heat) {
    Block[] blocks = Vectors.read(memory, visits, visit -> visit.link, heat);
    for (int i = 0; i < blocks.length; i++) {
      visits.get(i).block = blocks[i];
    }
    return blocks;
  }

  private void route(long[] slots, long[] hashes, int depth) {
    int next = from;
    while (next < to) {
      int slot = HashDirectory.slot(hashes[next], depth);
      int length = HashDirectory.runLength(slots, slot);
      int first = slot & -length;
      int end =
          Vectors.firstWhere(next, to, i -> HashDirectory.slot(hashes[i], depth) >= first + length);
      children.add(new Visit(slots[slot], first, length, next, end));
      next = end;
    }
  }
}
