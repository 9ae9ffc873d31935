package io.asymkv.index.hash;

import io.asymkv.index.Link;
import io.asymkv.index.Vectors;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index.Inspector;
import io.asymkv.structure.Memory;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Verifies a hash table, holding the buckets of one directory at a time. */
record Check(Memory memory, Inspector inspector) {
  /** A link, and the hashes that lead to it. */
  private record Run(long link, long firstHash, long hashes) {}

  void table(long root) {
    runs(List.of(new Run(root, 0, HashDirectory.span(-1))), 0);
  }

  private void runs(List<Run> runs, int depth) {
    List<Run> buckets = new ArrayList<>();
    for (Run run : runs) {
      int tag = Link.tag(run.link());
      if (tag == Bucket.TAG) {
        buckets.add(run);
      } else if (tag == HashTable.COLLISIONS_TAG && run.hashes() == 1) {
        collisions(run);
      } else if (tag == HashDirectory.TAG
          && depth < HashDirectory.MAX_DEPTH
          && run.hashes() == HashDirectory.span(depth - 1)) {
        directory(run, depth);
      } else {
        inspector.problem(Link.reference(run.link()), "a link to it has the wrong tag or run");
      }
    }
    Block[] blocks = Vectors.read(memory, buckets, Run::link, Bucket.HEAT);
    for (int i = 0; i < blocks.length; i++) {
      bucket(buckets.get(i), blocks[i]);
    }
  }

  private void directory(Run run, int depth) {
    Block directory = memory.read(Link.reference(run.link()), HashDirectory.heat(depth));
    inspector.block(directory.reference());
    int links = directory.size() / Long.BYTES;
    if (Integer.bitCount(directory.size()) != 1 || links < 2 || links > HashDirectory.SLOTS) {
      inspector.problem(directory.reference(), "not a directory");
      return;
    }
    long[] slots = HashDirectory.slots(directory);
    long span = HashDirectory.span(depth);
    List<Run> runs = new ArrayList<>();
    int slot = 0;
    while (slot < slots.length) {
      int length = HashDirectory.runLength(slots, slot);
      if (slots[slot] != Memory.NONE) {
        runs.add(new Run(slots[slot], run.firstHash() + slot * span, length * span));
      }
      slot += length;
    }
    runs(runs, depth + 1);
  }

  private void bucket(Run run, Block bucket) {
    inspector.block(bucket.reference());
    if (!Bucket.isWellFormed(bucket)) {
      inspector.problem(bucket.reference(), "the bucket is empty, or its entries overrun it");
      return;
    }
    Set<ByteBuffer> keys = new HashSet<>();
    for (Bucket.Entry entry : Bucket.entries(bucket)) {
      if (!keys.add(ByteBuffer.wrap(entry.key()))) {
        inspector.problem(bucket.reference(), "a key is there twice");
      }
      entry(run, entry.key(), entry.cell());
    }
  }

  private void collisions(Run run) {
    HashTable.COLLISIONS.check(
        memory,
        Link.reference(run.link()),
        new Inspector() {
          @Override
          public void block(long reference) {
            inspector.block(reference);
          }

          @Override
          public void entry(byte[] key, byte[] cell) {
            Check.this.entry(run, key, cell);
          }

          @Override
          public void problem(long reference, String what) {
            inspector.problem(reference, what);
          }
        });
  }

  private void entry(Run run, byte[] key, byte[] cell) {
    long hash = HashDirectory.hash(key);
    if (hash < run.firstHash() || hash >= run.firstHash() + run.hashes()) {
      inspector.problem(Link.reference(run.link()), "a key's hash does not lead here");
    }
    inspector.entry(key, cell);
  }
}
