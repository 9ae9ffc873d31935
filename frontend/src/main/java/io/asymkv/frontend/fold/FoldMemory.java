package io.asymkv.frontend.fold;

import io.asymkv.format.BlockRef;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.Limits;
import io.asymkv.frontend.cache.BlockCache;
import io.asymkv.frontend.cache.BlockMap;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.local.View;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.read.Fetcher;
import io.asymkv.frontend.read.VersionedBlock;
import io.asymkv.frontend.read.ViewMemory;
import io.asymkv.host.Host;
import io.asymkv.host.IdleStrategy;
import io.asymkv.structure.Block;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The pool as one fold sees it: a view, under the blocks that the fold has changed so far.
 *
 * <p>Changes go to copies, which nobody else sees until the fold record is replayed. Only the bytes
 * that differ in the end are logged, so writes to the same bytes coalesce. Dropping this object
 * undoes the fold. It belongs to one thread.
 */
final class FoldMemory extends ViewMemory {
  /** The objects that stand for one block, and its places in the lists. */
  private static final int BLOCK_OVERHEAD_BYTES = 160;

  private final FoldRecord.Writer record = new FoldRecord.Writer();
  private final BlockMap<EditedBlock> changes = new BlockMap<>();
  private final List<EditedBlock> written = new ArrayList<>();
  private final LongStream.Builder freed = LongStream.builder();

  /** Those, the headers of the slabs that they leave empty, and what else must leave the cache. */
  private final LongStream.Builder gone = LongStream.builder();

  private final WorkingCopies copies = new WorkingCopies(this::original);
  private final Allocator allocator;
  private final Host host;
  private final BlockCache cache;
  private final Map<Long, List<Long>> retired = new LinkedHashMap<>();

  /** The multi-version table that is being changed, or 0. */
  private long versioned;

  private int steps;
  private long newBytes;

  FoldMemory(
      LocalState local,
      View view,
      Function<long[], Fetcher.Fetched> source,
      IntFunction<List<Integer>> askForSlabs,
      Host host) {
    super(local, view, source, true);
    this.host = host;
    this.cache = local.cache();
    allocator = new Allocator(this, view.nameTable(), record, askForSlabs);
  }

  @Override
  protected @Nullable Block readLocally(long reference, int heat) {
    IdleStrategy.afterStep(host, ++steps);
    EditedBlock changed = changes.get(reference);
    return changed != null ? changed : super.readLocally(reference, heat);
  }

  /** A fold fetches leaves to change them, and the cache is offered what they become. */
  @Override
  protected boolean isWorthCaching(int heat) {
    return heat > 0;
  }

  @Override
  public Block edit(long reference, int heat) {
    Block block = read(reference, heat);
    return block instanceof VersionedBlock unchanged
        ? note(new EditedBlock(unchanged.source(), heat, copies))
        : block;
  }

  @Override
  public Block allocate(int bytes, int heat) {
    return create(allocator.allocate(bytes), bytes, heat);
  }

  /** Starts a new block at a place that is the caller's. */
  Block create(long reference, int bytes, int heat) {
    return note(new EditedBlock(reference, bytes, heat));
  }

  /** Allocates a block for a part of a put's value, which the fold record will only refer to. */
  long allocateLogged(Op.Write put, int from, int length) {
    EditedBlock block = note(new EditedBlock(allocator.allocate(length), length, 0));
    block.fillFrom(put, from);
    return block.reference();
  }

  private EditedBlock note(EditedBlock block) {
    changes.put(block.reference(), block);
    newBytes += BLOCK_OVERHEAD_BYTES + (block.isNew() ? block.size() : 0);
    return block;
  }

  /** Lets go of the leaves that were fetched so far, if the cache has no room for them anyway. */
  void releaseLeaves() {
    if (cache.isFull()) {
      releaseFetchedLeaves(
          reference -> {
            EditedBlock block = changes.get(reference);
            if (block != null) {
              block.releaseOriginal();
            }
          });
    }
  }

  /** About what the fold keeps on the heap so far, beside the cache. */
  long heldBytes() {
    return newBytes + copies.heldBytes() + fetchedBytes();
  }

  @Override
  public void free(long reference) {
    if (versioned != 0 && changes.get(reference) == null) {
      retired.computeIfAbsent(versioned, _ -> new ArrayList<>()).add(reference);
    } else {
      freed.add(reference);
      forget(reference);
    }
  }

  /** Runs a change to a multi-version table, and sets the old blocks that it frees aside. */
  void retiring(long table, Runnable change) {
    versioned = table;
    change.run();
    versioned = 0;
  }

  /** The blocks that were set aside, by table. Each must be freed or kept before the fold ends. */
  Map<Long, List<Long>> retired() {
    return retired;
  }

  void forEachNew(LongConsumer action) {
    for (EditedBlock block : changes.values()) {
      if (block.isNew()) {
        action.accept(block.reference());
      }
    }
  }

  /** Drops a block's changes, and tells readers that it is gone. */
  void forget(long reference) {
    changes.put(reference, null);
    gone.add(reference);
    record.block(reference);
  }

  void bind(String name, byte[] value) {
    record.bind(name, value);
  }

  /** Ends the fold, and returns all that it changed. */
  FoldRecord finish(long folded) {
    allocator.finish(freed.build().toArray());
    long bytes = 0;
    for (EditedBlock block : changes.values()) {
      IdleStrategy.afterStep(host, ++steps);
      int logged = block.finish();
      if (logged > 0) {
        written.add(block);
        bytes += logged;
      }
    }
    // In this order a replay can join the stores to neighbouring blocks.
    written.sort(Comparator.comparingLong(block -> BlockRef.offset(block.reference())));
    allocator.emptied().forEach(record::release);
    record.expect((int) Math.min(bytes, Limits.FRAME_BYTES));
    for (EditedBlock block : written) {
      IdleStrategy.afterStep(host, ++steps);
      block.logTo(record);
    }

    return record.finish(folded, allocator.liveBytes());
  }

  /** What the finished fold record has done, once it is replayed up to a position. */
  LocalState.FoldResult written(long replayed) {
    List<EditedBlock> cacheable = new ArrayList<>(written.size());
    for (EditedBlock block : written) {
      if (block.isCacheable()) {
        cacheable.add(block);
      } else {
        gone.add(block.reference());
      }
    }
    return new LocalState.FoldResult(replayed, cacheable, gone.build().toArray());
  }
}
