package io.asymkv.frontend.fold;

import io.asymkv.CheckReport;
import io.asymkv.DamageException;
import io.asymkv.fabric.Reply;
import io.asymkv.format.BlockRef;
import io.asymkv.format.SlabLayout;
import io.asymkv.frontend.local.View;
import io.asymkv.frontend.table.Cell;
import io.asymkv.frontend.table.LargeValues;
import io.asymkv.frontend.table.StoredTable;
import io.asymkv.index.list.PagedList;
import io.asymkv.structure.Block;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Verifies a pool that holds still. It reads every block, has each index check itself, and then
 * compares what the indexes own with what the allocator and the back-end have given out.
 */
final class Checker implements Index.Inspector {
  private static final int MAX_PROBLEMS = 100;
  private static final int VALUES_AT_ONCE = 64;

  private final Memory memory;
  private final View view;
  private final Reply.ClaimedSlabs claimedSlabs;
  private final BitSet claimed;

  /** The objects that something refers to, by the reference of their slab's start and by class. */
  private final Map<Long, BitSet> reached = new TreeMap<>();

  private final List<Long> unreadValues = new ArrayList<>();
  private final List<String> problems = new ArrayList<>();
  private String subject = "the allocator";
  private boolean walkedAll = true;
  private long entries;
  private long allocatedBytes;
  private long leakedBytes;

  Checker(Memory memory, View view, Reply.ClaimedSlabs claimedSlabs) {
    this.memory = memory;
    this.view = view;
    this.claimedSlabs = claimedSlabs;
    this.claimed = BitSet.valueOf(claimedSlabs.claimed());
  }

  CheckReport run() {
    int tables = 0;
    for (StoredTable table : view.tables().values()) {
      subject = "table '" + table.info().name() + "'";
      long entriesBefore = entries;
      surviveDamage(() -> walk(table));
      readValues();
      tables += table.dropped() ? 0 : 1;
      entries = table.dropped() ? entriesBefore : entries;
    }
    subject = "the blocks kept for snapshots";
    surviveDamage(
        () ->
            RetiredBlocks.allIn(memory, view.nameTable())
                .forEach(chain -> chain.forEachBlock(this::unread)));
    readValues();
    subject = "the allocator";
    surviveDamage(this::checkAllocator);
    List<String> found = List.copyOf(problems);
    return new CheckReport(
        tables, entries, allocatedBytes, leakedBytes, claimedSlabs.poolBytes(), found);
  }

  private void walk(StoredTable table) {
    if (table.info().isList()) {
      new PagedList(memory, table.anchor()).check(this);
    } else {
      table.index().check(memory, table.anchor(), this);
    }
  }

  private void surviveDamage(Runnable walk) {
    try {
      walk.run();
    } catch (DamageException e) {
      walkedAll = false;
      report(String.valueOf(e.getMessage()));
    }
  }

  @Override
  public void block(long reference) {
    int index = BlockRef.isWellFormed(reference) ? SlabLayout.indexOf(reference) : -1;
    if (index < 0) {
      problem(reference, "is not where a block can be");
      return;
    }
    BitSet objects =
        reached.computeIfAbsent(
            Slab.key(BlockRef.slab(reference), BlockRef.sizeClass(reference)), _ -> new BitSet());
    if (objects.get(index)) {
      problem(reference, "has two owners");
    }
    objects.set(index);
  }

  @Override
  public void entry(byte[] key, byte[] encoded) {
    entries++;
    surviveDamage(
        () -> {
          Cell cell = Cell.decode(encoded);
          if (cell.version() >= view.folded()) {
            report("An entry has version " + cell.version() + ", which is not folded yet.");
          }
          if (cell.isLarge()) {
            for (long block : LargeValues.blocksOf(memory, cell)) {
              unread(block);
            }
          }
        });
  }

  /** Takes a block whose checksum nobody else will verify. */
  private void unread(long reference) {
    block(reference);
    unreadValues.add(reference);
    if (unreadValues.size() >= VALUES_AT_ONCE) {
      readValues();
    }
  }

  private void readValues() {
    try {
      memory.read(unreadValues.stream().mapToLong(Long::longValue).toArray(), 0);
    } catch (DamageException first) {
      unreadValues.forEach(block -> surviveDamage(() -> memory.read(block, 0)));
    }
    unreadValues.clear();
  }

  @Override
  public void problem(long reference, String what) {
    report("The " + BlockRef.describe(reference) + ": " + what + ".");
  }

  private void report(String problem) {
    if (problems.size() < MAX_PROBLEMS) {
      problems.add("In " + subject + ": " + problem);
    }
  }

  private void checkAllocator() {
    long rootReference = Allocator.rootOf(view.nameTable());
    BitSet listed = new BitSet();
    long recordedBytes = 0;
    if (rootReference != Memory.NONE) {
      block(rootReference);
      Block root = memory.read(rootReference, 0);
      recordedBytes = root.getLong(0);
      for (int sizeClass = 1; sizeClass <= BlockRef.LARGEST_CLASS; sizeClass++) {
        walkList(sizeClass, root.getInt(Allocator.headOffset(sizeClass)), listed);
      }
    }
    claimed.stream().forEach(slab -> checkSlab(slab(slab), listed.get(slab)));
    reached.forEach(
        (slab, objects) ->
            problem(slab, objects.cardinality() + " blocks in use are not allocated"));
    if (recordedBytes != allocatedBytes) {
      report("It records " + recordedBytes + " bytes in use, but has " + allocatedBytes + ".");
    }
  }

  private Slab slab(int number) {
    return new Slab(memory.read(SlabLayout.headerOf(number), 0));
  }

  private void walkList(int sizeClass, int head, BitSet listed) {
    for (int previous = 0, number = head; number != 0; ) {
      Slab slab = claimed.get(number) && !listed.get(number) ? slab(number) : null;
      if (slab == null || slab.sizeClass() != sizeClass || slab.previous() != previous) {
        problem(SlabLayout.headerOf(number), "the list of slabs with free room breaks here");
        return;
      }
      listed.set(number);
      previous = number;
      number = slab.next();
    }
  }

  private void checkSlab(Slab slab, boolean listed) {
    long key = Slab.key(slab.number(), slab.sizeClass());
    BitSet owned = reached.getOrDefault(key, new BitSet());
    int used = 0;
    for (int index = 0; index < slab.objects(); index++) {
      if (slab.isUsed(index)) {
        long reference = slab.reference(index);
        used++;
        allocatedBytes += BlockRef.capacity(reference);
        if (!owned.get(index) && walkedAll) {
          leakedBytes += BlockRef.capacity(reference);
          problem(reference, "is allocated, but nothing refers to it");
        }
        owned.clear(index);
      }
    }
    if (owned.isEmpty()) {
      reached.remove(key);
    }
    if (used == 0 || used != slab.used() || listed == slab.isFull()) {
      problem(slab.header().reference(), "the slab is empty, miscounted or in the wrong list");
    }
  }
}
