package io.asymkv.index.hash;

import io.asymkv.index.Link;
import io.asymkv.index.ScanRequest;
import io.asymkv.index.Vectors;
import io.asymkv.index.hash.Bucket.Entry;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** One scan in hash order. It gathers the links to buckets, and reads them many at a time. */
final class Scan {
  private static final int MAX_READ_AHEAD_ENTRIES = 1024;
  private static final int ENTRIES_PER_BUCKET = 4;

  private final Memory memory;
  private final ScanRequest request;
  private final long lowestHash;
  private final long highestHash;
  private final List<Long> buckets = new ArrayList<>();

  Scan(Memory memory, ScanRequest request) {
    this.memory = memory;
    this.request = request;
    this.lowestHash = request.start == null ? 0 : HashDirectory.hash(request.start);
    this.highestHash = request.end == null ? Long.MAX_VALUE : HashDirectory.hash(request.end);
  }

  void run(long root) {
    if (walk(root, 0, 0)) {
      visitBuckets();
    }
  }

  /** Follows a link to the hashes from {@code base} on, and says whether the scan goes on. */
  private boolean walk(long link, long base, int depth) {
    if (Link.tag(link) == HashTable.COLLISIONS_TAG) {
      return visitBuckets() && visitCollisions(Link.reference(link), base);
    }
    if (Link.tag(link) == Bucket.TAG) {
      buckets.add(link);
      return buckets.size() * ENTRIES_PER_BUCKET < request.wanted(MAX_READ_AHEAD_ENTRIES)
          || visitBuckets();
    }
    Block directory = memory.read(Link.reference(link), HashDirectory.heat(depth));
    long span = HashDirectory.span(depth);
    long previous = Memory.NONE;
    for (int i = 0; i < HashDirectory.SLOTS; i++) {
      int slot = request.position(0, HashDirectory.SLOTS, i);
      long first = base + slot * span;
      long child = HashDirectory.link(directory, slot);
      if (child != Memory.NONE
          && child != previous
          && first + span > lowestHash
          && first <= highestHash) {
        previous = child;
        if (!walk(child, first, depth + 1)) {
          return false;
        }
      }
    }
    return true;
  }

  private boolean visitBuckets() {
    Block[] blocks = Vectors.read(memory, buckets, Long::longValue, Bucket.HEAT);
    buckets.clear();
    for (Block bucket : blocks) {
      List<Entry> entries = Bucket.entries(bucket);
      entries.sort(Comparator.comparing(Entry::key, HashTable::order));
      for (Entry entry : request.reversed ? entries.reversed() : entries) {
        if (inRange(entry.key()) && !request.visit(entry.key(), entry.cell())) {
          return false;
        }
      }
    }
    return true;
  }

  private boolean visitCollisions(long tree, long hash) {
    boolean[] goOn = {true};
    HashTable.COLLISIONS.scan(
        memory,
        tree,
        hash == lowestHash ? request.start : null,
        hash == highestHash ? request.end : null,
        request.reversed,
        request.wanted(MAX_READ_AHEAD_ENTRIES),
        (key, cell) -> {
          goOn[0] = request.visit(key, cell);
          return goOn[0];
        });
    return goOn[0];
  }

  private boolean inRange(byte[] key) {
    return (request.start == null || HashTable.order(key, request.start) >= 0)
        && (request.end == null || HashTable.order(key, request.end) < 0);
  }
}
