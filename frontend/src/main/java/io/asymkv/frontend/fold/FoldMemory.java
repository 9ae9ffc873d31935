package io.asymkv.frontend.fold;

import io.asymkv.format.FoldRecord;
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
 * <p>Changes go to patches, which nobody else sees until the fold record is replayed. Only the
 * bytes that differ in the end are logged, so writes to the same bytes coalesce. Dropping this
 * object undoes the fold. It belongs to one thread.
 */
final class FoldMemory extends ViewMemory {
  private final FoldRecord.Writer record = new FoldRecord.Writer();
  private final BlockMap<EditedBlock> changes = new BlockMap<>();
  private final List<EditedBlock> written = new ArrayList<>();
  private final LongStream.Builder freed = LongStream.builder();

  /** Those, and the headers of the slabs that they leave empty. */
  private final LongStream.Builder gone = LongStream.builder();

  private final Allocator allocator;
  private final Host host;
  private final Map<Long, List<Long>> retired = new LinkedHashMap<>();

  /** The multi-version table that is being changed, or 0. */
  private long versioned;

  private int steps;

  FoldMemory(
      LocalState local,
      View view,
      Function<long[], Fetcher.Fetched> source,
      IntFunction<List<Integer>> askForSlabs,
      Host host) {
    super(local, view, source, true);
    this.host = host;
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
        ? note(new EditedBlock(unchanged.source(), heat))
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
    return block;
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
    for (EditedBlock block : changes.values()) {
      IdleStrategy.afterStep(host, ++steps);
      if (block.logTo(record)) {
        written.add(block);
      }
    }
    allocator.emptied().forEach(record::release);
    return record.finish(folded, allocator.liveBytes());
  }

  /** What the finished fold record has done, once it is replayed up to a position. */
  LocalState.FoldResult written(long replayed) {
    return new LocalState.FoldResult(replayed, written, gone.build().toArray());
  }
}
