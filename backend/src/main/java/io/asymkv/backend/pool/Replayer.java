package io.asymkv.backend.pool;

import io.asymkv.backend.log.Log;
import io.asymkv.backend.medium.Medium;
import io.asymkv.fabric.Reply.Replay;
import io.asymkv.format.BlockRef;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.host.Host;
import io.asymkv.host.IdleStrategy;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Replays committed transactions into the data area, and lets others read it meanwhile.
 *
 * <p>One thread replays. It raises the sequence number before its first store and again after its
 * last, so a reader who sees the same even number before and after has seen one whole image.
 */
public final class Replayer {
  /** How many changed blocks are remembered for readers who lag. */
  private static final int REMEMBERED_BLOCKS = 1 << 17;

  private static final int REMEMBERED_REPLAYS = 256;

  /**
   * The data area between two replays.
   *
   * @param next the mem-log position of the next record to replay
   * @param history the last replays, oldest first
   */
  public record State(DataState image, long next, List<Replay> history) {}

  private final Host host;
  private final Medium data;
  private final ReplayMarks marks;
  private final OpLog opLog;
  private final Log memLog;
  private final HeaderPublisher publisher;
  private final byte[] scratch = new byte[BlockRef.classCapacity(BlockRef.LARGEST_CLASS)];
  private final AtomicLong sequence = new AtomicLong();
  private volatile State state;

  Replayer(
      Host host,
      Medium data,
      ReplayMarks marks,
      OpLog opLog,
      Log memLog,
      DataState image,
      HeaderPublisher publisher) {
    this.host = host;
    this.publisher = publisher;
    this.data = data;
    this.marks = marks;
    this.opLog = opLog;
    this.memLog = memLog;
    this.state = new State(image, memLog.start(), List.of());
  }

  public State state() {
    return state;
  }

  /**
   * Copies blocks that lie within the data area.
   *
   * @return the state that they belong to, or null if a replay got in the way or the pool is
   *     failing
   */
  public @Nullable State read(long[] references, List<byte[]> blocks) {
    long before = sequence.get();
    State seen = state;
    if (references.length == 0) {
      return seen;
    }
    if (before % 2 != 0) {
      return null;
    }
    for (long reference : references) {
      byte[] block = new byte[BlockRef.capacity(reference)];
      data.load(BlockRef.offset(reference), block, 0, block.length);
      blocks.add(block);
    }
    VarHandle.acquireFence();
    return sequence.get() == before && marks.areIntact() ? seen : null;
  }

  /** Replays the next record if it is committed, and says whether it was. */
  boolean replayNext() {
    State before = state;
    if (before.next() >= memLog.committed()) {
      return false;
    }
    LogRecord record = memLog.read(before.next(), memLog.committed(), 0).getFirst();
    if (record.type() != LogRecord.Type.FOLD) {
      state = new State(before.image(), record.end(), before.history());
      return true;
    }
    FoldRecord transaction = new FoldRecord(record.payload());
    Preparation prepared = new Preparation(before.image());
    transaction.visit(prepared);
    DataState image = prepared.imageAfter(transaction, record.end());
    Replay replay = new Replay(before.image().replayed(), record.end(), prepared.sortedBlocks());

    marks.begin(record.end());
    publisher.beginReplay();
    sequence.incrementAndGet();
    VarHandle.storeStoreFence();
    transaction.visit(new Stores());
    opLog.fold(image.folded());
    publisher.endReplay(image);
    state = new State(image, record.end(), with(before.history(), replay));
    sequence.incrementAndGet();
    marks.finish(record.end());
    return true;
  }

  private static List<Replay> with(List<Replay> history, Replay newest) {
    List<Replay> next = new ArrayList<>(history);
    next.add(newest);
    long blocks = next.stream().mapToLong(replay -> replay.blocks().length).sum();
    while (next.size() > REMEMBERED_REPLAYS || (blocks > REMEMBERED_BLOCKS && next.size() > 1)) {
      blocks -= next.removeFirst().blocks().length;
    }
    return next;
  }

  /** The first pass, which readers need not wait for: all that changes no byte of a block. */
  private final class Preparation implements FoldRecord.Visitor {
    private final DataState before;
    private final LongStream.Builder blocks = LongStream.builder();
    private final Map<String, byte[]> bindings = new HashMap<>();
    private @Nullable BitSet slabs;
    private int steps;

    Preparation(DataState before) {
      this.before = before;
    }

    @Override
    public void block(long reference) {
      IdleStrategy.afterStep(host, ++steps);
      blocks.add(reference);
    }

    @Override
    public void store(long address, byte[] source, int sourceOffset, int length) {
      touch(address, length);
    }

    @Override
    public void copy(long address, long opPosition, int length) {
      touch(address, length);
    }

    /** Takes the page faults and the cache misses now. */
    private void touch(long address, int length) {
      for (long at = address; at < address + length; at = (at | (Medium.PAGE_BYTES - 1)) + 1) {
        data.touch(at);
      }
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

    DataState imageAfter(FoldRecord transaction, long end) {
      return new DataState(
          end,
          transaction.folded(),
          transaction.liveBytes(),
          Math.max(before.peakBytes(), transaction.liveBytes()),
          slabs == null ? before.slabs() : slabs,
          slabs == null ? before.slabCount() : slabs.cardinality(),
          before.directory().with(bindings, end));
    }
  }

  /** The second pass. */
  private final class Stores implements FoldRecord.Visitor {
    @Override
    public void store(long address, byte[] source, int sourceOffset, int length) {
      data.store(address, source, sourceOffset, length);
    }

    @Override
    public void copy(long address, long opPosition, int length) {
      opLog.log().copyPayload(opPosition, scratch, length);
      data.store(address, scratch, 0, length);
    }
  }
}
