package io.asymkv.index.roart;

import io.asymkv.index.ScanRequest;
import io.asymkv.index.logfree.Blocks;
import io.asymkv.index.logfree.InPlaceMemory;
import io.asymkv.index.logfree.Item;
import io.asymkv.index.logfree.LogFreeIndex;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The kind {@code roart}.
 *
 * <p>Every node has at least two children and no leaf array is empty. Each update takes the tree
 * from one such state to the next with one word, so a restart has nothing to repair.
 */
public final class RoartIndex extends LogFreeIndex {
  /** A leaf array that splits into small ones under an N256. */
  private static final int SPLIT_BYTES = 4 << 10;

  /** A node that is copied with the longest prefix may land in the next size class. */
  private static final int ROUNDING_BYTES = 4 << 10;

  @Override
  public String kind() {
    return "roart";
  }

  @Override
  public int worstCaseBytes(int keyBytes, int cellBytes) {
    return cellBytes < 0
        ? ROUNDING_BYTES
        : footprint(Item.bytes(keyBytes, cellBytes)) + footprint(keyBytes) + SPLIT_BYTES;
  }

  @Override
  public long create(Memory memory) {
    Block anchor = memory.allocate(Long.BYTES, Memory.HOTTEST);
    Blocks.commit(memory, anchor, Descent.ROOT, Memory.NONE);
    return anchor.reference();
  }

  @Override
  public void recover(InPlaceMemory memory, long anchor) {
    // The new generation has put all metadata out of date. Writers rebuild what they pass.
  }

  @Override
  public byte @Nullable [] get(Memory memory, long anchor, byte[] key) {
    Descent.Match match = Descent.to(memory, anchor, key).match();
    return match == null ? null : match.item().cell();
  }

  @Override
  public byte @Nullable [] put(Memory memory, long anchor, byte[] key, byte[] cell) {
    return new Writer(memory, anchor, key).put(cell);
  }

  @Override
  public byte @Nullable [] remove(Memory memory, long anchor, byte[] key) {
    return new Writer(memory, anchor, key).remove();
  }

  @Override
  protected void walk(Memory memory, long anchor, ScanRequest scan) {
    new RangeWalk(memory, scan).run(Descent.root(memory, anchor));
  }

  @Override
  public void check(Memory memory, long anchor, Inspector inspector) {
    inspector.block(anchor);
    new Checker(memory, inspector).run(Descent.root(memory, anchor));
  }

  @Override
  protected void prefetch(Memory memory, long anchor, List<byte[]> keys, boolean writing) {
    long root = Descent.root(memory, anchor);
    List<Descent> descents = keys.stream().map(key -> new Descent(memory, root, key)).toList();
    descendTogether(memory, new ArrayList<>(descents));
    LongStream.Builder candidates = LongStream.builder();
    for (int i = 0; i < keys.size(); i++) {
      LeafArray array = descents.get(i).array();
      if (array != null) {
        Arrays.stream(array.items(array.matching(keys.get(i)))).forEach(candidates);
      }
    }
    Blocks.readEach(memory, candidates.build().toArray(), Item.HEAT);
    if (writing) {
      Blocks.readEach(memory, neededToReshape(descents), Item.HEAT);
    }
  }

  /** The items of the arrays that may split, and the children of the nodes that may collapse. */
  private static long[] neededToReshape(List<Descent> descents) {
    LongStream.Builder blocks = LongStream.builder();
    Map<Long, Integer> arrivals = new HashMap<>();
    for (Descent descent : descents) {
      LeafArray array = descent.array();
      if (array == null) {
        continue;
      }
      if (descent.match() == null) {
        int added = arrivals.merge(array.block().reference(), 1, Integer::sum);
        if (array.count() + added == LeafArray.MAX_ITEMS + 1) {
          Arrays.stream(array.items(array.used())).forEach(blocks);
        }
      } else if (array.count() == 1 && !descent.path().isEmpty()) {
        descent.path().getLast().lastPair().forEach(child -> blocks.add(child.reference()));
      }
    }
    return blocks.build().toArray();
  }

  private static void descendTogether(Memory memory, List<Descent> going) {
    while (true) {
      going.removeIf(descent -> descent.next() == Memory.NONE);
      if (going.isEmpty()) {
        return;
      }
      int heat = going.stream().mapToInt(Descent::heat).min().orElseThrow();
      Block[] blocks =
          Blocks.readEach(memory, going.stream().mapToLong(Descent::next).toArray(), heat);
      for (int i = 0; i < blocks.length; i++) {
        going.get(i).advance(blocks[i]);
      }
    }
  }
}
