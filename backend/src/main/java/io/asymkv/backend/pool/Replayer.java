package io.asymkv.backend.pool;

import io.asymkv.backend.log.Invariant;
import io.asymkv.backend.log.Log;
import io.asymkv.backend.medium.Medium;
import io.asymkv.fabric.Reply.Replay;
import io.asymkv.format.BlockRef;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.format.NameTable;
import io.asymkv.host.Host;
import io.asymkv.host.IdleStrategy;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Replays committed fold records into the data area, and lets others read it meanwhile. One thread
 * at a time replays.
 *
 * <p>Readers are shown a record's result as its stores begin, and only reads of the blocks that it
 * changes wait for their end. So the next fold is made while this one is stored.
 */
final class Replayer {
  /** How many changed blocks are remembered for readers who lag. */
  private static final int REMEMBERED_BLOCKS = 1 << 17;

  private static final int REMEMBERED_REPLAYS = 256;

  /** The last few keep their fold records, for readers who patch their caches. */
  private static final int REMEMBERED_FOLDS = 4;

  private static final int LARGEST_REMEMBERED_FOLD = 1 << 20;

  private final Host host;
  private final Medium data;
  private final ReplayMarks marks;
  private final OpLogState opLog;
  private final Log memLog;
  private final CommitTracker commits;
  private final HeaderPublisher publisher;
  private final byte[] scratch = new byte[BlockRef.classCapacity(BlockRef.LARGEST_CLASS)];
  private final ReplayGuard guard = new ReplayGuard();
  private final GatheredStores stores;
  private final Runnable onShown;
  private volatile ReplayState state;
  private volatile ReplayState shown;

  /** The medium's fault that ended a replay, which every later one reports too. */
  private @Nullable UncheckedIOException fault;

  Replayer(
      Host host,
      Medium data,
      ReplayMarks marks,
      OpLogState opLog,
      Log memLog,
      CommitTracker commits,
      DataState dataState,
      HeaderPublisher publisher,
      Runnable onShown) {
    this.onShown = onShown;
    this.host = host;
    this.publisher = publisher;
    this.data = data;
    this.stores = new GatheredStores(data);
    this.marks = marks;
    this.opLog = opLog;
    this.memLog = memLog;
    this.commits = commits;
    this.state = new ReplayState(dataState, memLog.start(), List.of());
    this.shown = state;
  }

  /** What the data area holds in full. */
  ReplayState state() {
    return state;
  }

  /** What readers get, which is one record ahead while that is being stored. */
  ReplayState shown() {
    return shown;
  }

  /** Throws if a replay has failed halfway. The caller must hold replays back. */
  void requireWhole() {
    if (fault != null) {
      throw fault;
    }
    Invariant.check(!guard.isMidway(), "a replay that failed is never resumed", state.next());
  }

  /**
   * Copies blocks that lie within the data area.
   *
   * @return the state that they belong to, or null if a replay got in the way or the pool is
   *     failing
   */
  @Nullable ReplayState read(long[] references, List<byte[]> blocks) {
    if (references.length == 0) {
      return shown;
    }
    ReplayState seen = guard.read(references, () -> load(references, blocks));
    return seen != null && marks.areIntact() ? seen : null;
  }

  private ReplayState load(long[] references, List<byte[]> blocks) {
    for (long reference : references) {
      byte[] block = new byte[BlockRef.capacity(reference)];
      data.load(BlockRef.offset(reference), block, 0, block.length);
      blocks.add(block);
    }
    return shown;
  }

  /** Replays the next record if it is committed, and says whether it was. */
  boolean replayNext() {
    requireWhole();
    try {
      return replayIfCommitted();
    } catch (UncheckedIOException e) {
      fault = e;
      throw e;
    }
  }

  private boolean replayIfCommitted() {
    ReplayState before = state;
    if (before.next() >= memLog.committed()) {
      return false;
    }
    LogRecord record = memLog.read(before.next(), memLog.committed(), 0).getFirst();
    if (record.type() != LogRecord.Type.FOLD) {
      state = new ReplayState(before.dataState(), record.end(), before.recentReplays());
      shown = state;
      return true;
    }
    FoldRecord fold = new FoldRecord(record.payload());
    Preparation prepared = new Preparation(before.dataState());
    fold.visit(prepared);
    prepared.values.load();
    DataState dataState = prepared.stateAfter(fold, record.end());
    Replay replay =
        new Replay(
            before.dataState().replayed(),
            record.end(),
            prepared.sortedBlocks(),
            record.payload().length <= LARGEST_REMEMBERED_FOLD ? fold : null);

    long folded = dataState.folded();
    Invariant.check(
        folded >= before.dataState().folded(), "no write is unfolded again", record.position());
    Invariant.check(
        folded <= opLog.log().durable(), "only durable writes are folded", record.position());
    // Only committed writes are folded, which a recovering copy may learn in no other way.
    commits.learn(LogKind.OP, dataState.folded());

    ReplayState after =
        new ReplayState(dataState, record.end(), with(before.recentReplays(), replay));
    marks.begin(record.end());
    publisher.beginReplay();
    guard.replay(
        replay.blocks(),
        () -> {
          // In this order, no space is counted as neither reserved nor claimed.
          shown = after;
          opLog.fold(folded);
          onShown.run();
          stores.begin(before.dataState().slabs());
          fold.visit(new Stores(prepared.values));
          stores.finish();
          publisher.endReplay(dataState);
          state = after;
        });
    marks.finish(record.end());
    return true;
  }

  private static List<Replay> with(List<Replay> recentReplays, Replay newest) {
    List<Replay> next = new ArrayList<>(recentReplays);
    next.add(newest);
    int aged = next.size() - 1 - REMEMBERED_FOLDS;
    if (aged >= 0) {
      next.set(aged, next.get(aged).withoutFold());
    }
    long blocks = next.stream().mapToLong(replay -> replay.blocks().length).sum();
    while (next.size() > REMEMBERED_REPLAYS || (blocks > REMEMBERED_BLOCKS && next.size() > 1)) {
      blocks -= next.removeFirst().blocks().length;
    }
    return next;
  }

  /** The first pass, which readers need not wait for: all that changes no byte of a block. */
  private final class Preparation implements FoldRecord.Visitor {
    final LoggedValues values = new LoggedValues(opLog.log());
    private final DataState before;
    private final LongStream.Builder blocks = LongStream.builder();
    private final Map<String, byte[]> bindings = new HashMap<>();
    private @Nullable BitSet slabs;

    Preparation(DataState before) {
      this.before = before;
    }

    @Override
    public void block(long reference) {
      blocks.add(reference);
    }

    @Override
    public void copy(long address, long opPosition, int length) {
      values.expect(opPosition, length);
    }

    @Override
    public void claim(int slab) {
      long end = (slab + 1L) * BlockRef.SLAB_BYTES;
      if (end > data.size()) {
        data.grow(end);
      }
      ownSlabs().set(slab);
    }

    @Override
    public void release(int slab) {
      ownSlabs().clear(slab);
    }

    @Override
    public void bind(String name, byte[] value) {
      bindings.put(name, value);
    }

    private BitSet ownSlabs() {
      if (slabs == null) {
        slabs = (BitSet) before.slabs().clone();
      }
      return slabs;
    }

    long[] sortedBlocks() {
      return blocks.build().sorted().toArray();
    }

    DataState stateAfter(FoldRecord fold, long end) {
      long peak = Math.max(before.peakBytes(), fold.liveBytes());
      BitSet claimed = slabs == null ? before.slabs() : slabs;
      int count = slabs == null ? before.slabCount() : slabs.cardinality();
      NameTable names = before.directory().with(bindings, end);
      return new DataState(end, fold.folded(), fold.liveBytes(), peak, claimed, count, names);
    }
  }

  /** The second pass. */
  private final class Stores implements FoldRecord.Visitor {
    private final LoggedValues values;
    private int steps;

    Stores(LoggedValues values) {
      this.values = values;
    }

    @Override
    public void block(long reference) {
      IdleStrategy.afterStep(host, ++steps);
    }

    @Override
    public void store(long address, byte[] source, int sourceOffset, int length) {
      stores.store(address, source, sourceOffset, length);
    }

    @Override
    public void copy(long address, long opPosition, int length) {
      values.copy(opPosition, scratch, length);
      stores.store(address, scratch, 0, length);
    }
  }
}
