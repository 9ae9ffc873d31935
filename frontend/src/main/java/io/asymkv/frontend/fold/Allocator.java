package io.asymkv.frontend.fold;

import io.asymkv.format.BlockImage;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Bytes;
import io.asymkv.format.Encoder;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.NameTable;
import io.asymkv.format.SlabLayout;
import io.asymkv.structure.Block;
import io.asymkv.structure.Memory;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.LongStream;

/**
 * The second tier of allocation: it cuts the back-end's slabs into objects, for one fold.
 *
 * <p>All its state is in the pool, and changes in the same fold record as the blocks that it hands
 * out. So a crash leaks nothing, and the next fold loop has nothing to rebuild. Its root is a
 * block, bound to the name {@code allocator}:
 *
 * <pre>
 * 0 bytes in use(8)   4 + 4c the first slab of class c that has a free object(4)
 * </pre>
 */
final class Allocator {
  private static final String NAME = "allocator";
  private static final int ROOT_BYTES = headOffset(BlockRef.LARGEST_CLASS + 1);

  private final FoldMemory memory;
  private final FoldRecord.Writer record;
  private final IntFunction<List<Integer>> askForSlabs;
  private final Deque<Integer> granted = new ArrayDeque<>();
  private final List<Integer> emptied = new ArrayList<>();
  private int claimed;

  private final long rootReference;
  private final byte[] root;

  Allocator(
      FoldMemory memory,
      NameTable nameTable,
      FoldRecord.Writer record,
      IntFunction<List<Integer>> askForSlabs) {
    this.memory = memory;
    this.record = record;
    this.askForSlabs = askForSlabs;
    this.rootReference = rootOf(nameTable);
    this.root =
        rootReference == Memory.NONE
            ? new byte[ROOT_BYTES]
            : memory.read(rootReference, Memory.HOTTEST).get(0, ROOT_BYTES);
  }

  /** The root, or {@link Memory#NONE} before the first fold. */
  static long rootOf(NameTable nameTable) {
    byte[] bound = nameTable.names().get(NAME);
    return bound == null ? Memory.NONE : Bytes.getLong(bound, 0);
  }

  static int headOffset(int sizeClass) {
    return Integer.BYTES + Integer.BYTES * sizeClass;
  }

  long liveBytes() {
    return Bytes.getLong(root, 0);
  }

  long allocate(int bytes) {
    int sizeClass = BlockRef.classFor(BlockImage.HEADER_BYTES + bytes);
    int head = Bytes.getInt(root, headOffset(sizeClass));
    Slab slab = head != 0 ? edit(head) : claim(sizeClass);
    long reference = slab.take();
    if (slab.isFull()) {
      unlink(slab);
    }
    Bytes.putLong(root, 0, liveBytes() + BlockRef.capacity(reference));
    return reference;
  }

  private Slab claim(int sizeClass) {
    if (granted.isEmpty()) {
      granted.addAll(askForSlabs.apply(4 + claimed));
    }
    int number = granted.removeFirst();
    claimed++;
    record.claim(number);
    Block header =
        memory.create(SlabLayout.headerOf(number), SlabLayout.headerBytes(sizeClass), Slab.HEAT);
    Slab slab = Slab.format(header, sizeClass);
    link(slab);
    return slab;
  }

  /** Frees the fold's blocks, with one round trip for their slabs, and writes the root. */
  void finish(long[] freed) {
    Block rootBlock;
    if (rootReference == Memory.NONE) {
      rootBlock = memory.allocate(ROOT_BYTES, Memory.HOTTEST);
      record.bind(NAME, new Encoder(Long.BYTES).putLong(rootBlock.reference()).finish());
    } else {
      rootBlock = memory.edit(rootReference, Memory.HOTTEST);
    }
    LongStream headers =
        Arrays.stream(freed).map(block -> SlabLayout.headerOf(BlockRef.slab(block)));
    memory.read(headers.distinct().toArray(), Slab.HEAT);
    for (long reference : freed) {
      free(reference);
    }
    rootBlock.put(0, root);
  }

  private void free(long reference) {
    Slab slab = edit(BlockRef.slab(reference));
    if (slab.isFull()) {
      link(slab);
    }
    slab.giveBack(reference);
    Bytes.putLong(root, 0, liveBytes() - BlockRef.capacity(reference));
    if (slab.used() == 0) {
      unlink(slab);
      memory.forget(slab.header().reference());
      emptied.add(slab.number());
    }
  }

  /** The slabs that go back to the back-end. */
  List<Integer> emptied() {
    return emptied;
  }

  private void link(Slab slab) {
    int head = Bytes.getInt(root, headOffset(slab.sizeClass()));
    slab.setPrevious(0);
    slab.setNext(head);
    if (head != 0) {
      edit(head).setPrevious(slab.number());
    }
    Bytes.putInt(root, headOffset(slab.sizeClass()), slab.number());
  }

  private void unlink(Slab slab) {
    if (slab.previous() != 0) {
      edit(slab.previous()).setNext(slab.next());
    } else {
      Bytes.putInt(root, headOffset(slab.sizeClass()), slab.next());
    }
    if (slab.next() != 0) {
      edit(slab.next()).setPrevious(slab.previous());
    }
  }

  private Slab edit(int slab) {
    return new Slab(memory.edit(SlabLayout.headerOf(slab), Slab.HEAT));
  }
}
