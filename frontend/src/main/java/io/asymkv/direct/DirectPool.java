package io.asymkv.direct;

import io.asymkv.CheckReport;
import io.asymkv.DamageException;
import io.asymkv.InvalidRequestException;
import io.asymkv.KeyRange;
import io.asymkv.NoSpaceException;
import io.asymkv.OutcomeUnknownException;
import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.engine.DirectMap;
import io.asymkv.format.Limits;
import io.asymkv.host.Host;
import io.asymkv.index.crab.CrabIndex;
import io.asymkv.index.logfree.LogFreeIndex;
import io.asymkv.index.nvb.NvbIndex;
import io.asymkv.index.roart.RoartIndex;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One index on one medium; see {@link io.asymkv.DirectStore} for what it promises.
 *
 * <p>A writer holds the write lock until its last fence, so readers see only what is durable. If it
 * fails before that, the pool serves nobody until it is opened again.
 */
public final class DirectPool implements DirectMap<KeyRange, CheckReport> {
  private static final List<LogFreeIndex> KINDS =
      List.of(new RoartIndex(), new CrabIndex(), new NvbIndex());

  /** An update can start a page in a few size classes. Only deletes may dip into the reserve. */
  private static final int PAGES_FOR_DELETE = 4;

  private static final int PAGES_FOR_PUT = 8 + 16;
  private static final int BATCH_ENTRIES = 256;
  private static final int BATCH_BYTES = 1 << 20;

  /** Enough for a small pool, so that opening it often does not start new pages each time. */
  private static final long COLLECTOR_HEAD_START_MILLIS = 50;

  private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
  private final Medium medium;
  private final LogFreeIndex index;
  private final Header header;
  private final Allocator allocator;
  private final DirectMemory memory;
  private final long anchor;
  private final Collector collector;
  private boolean closed;
  private boolean failed;

  /** Opens or creates a pool, and leaves it to the caller to {@link #collect}. */
  DirectPool(Medium medium, LogFreeIndex index) {
    if (Header.isBlank(medium)) {
      Header blank = Header.begin(medium);
      blank.finish(
          index.kind(),
          index.create(new DirectMemory(medium, blank, new Allocator(medium, blank))));
    }
    this.medium = medium;
    this.index = index;
    this.header = Header.open(medium);
    if (!header.kind().equals(index.kind())) {
      throw new InvalidRequestException(
          "%s is of the kind '%s', not '%s'. Open it as that."
              .formatted(medium.name(), header.kind(), index.kind()));
    }
    header.raiseGeneration();
    this.anchor = header.anchor();
    this.allocator = new Allocator(medium, header);
    this.memory = new DirectMemory(medium, header, allocator);
    index.recover(memory, anchor);
    this.collector =
        new Collector(medium.name(), index, header, memory, allocator, lock.writeLock());
  }

  /** Opens or creates a pool in a file, and starts its collector. */
  public static DirectPool open(Path file, String kind) {
    LogFreeIndex index = index(kind);
    Medium medium = MappedFile.open(file);
    DirectPool pool;
    try {
      pool = new DirectPool(medium, index);
    } catch (RuntimeException e) {
      medium.close();
      throw e instanceof StoreException
          ? e
          : new StoreException("Cannot open " + file + ": " + e, e);
    }
    Host.SYSTEM.start("asymkv-collector", pool::collect);
    pool.collector.await(COLLECTOR_HEAD_START_MILLIS);
    return pool;
  }

  static LogFreeIndex index(String kind) {
    return KINDS.stream()
        .filter(each -> each.kind().equals(kind))
        .findFirst()
        .orElseThrow(
            () ->
                new InvalidRequestException(
                    "'" + kind + "' has no direct mode. Choose roart, crab or nvb."));
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    Limits.checkKey(key);
    return this.<byte @Nullable []>read(
        () -> {
          byte[] cell = index.get(memory, anchor, key);
          return cell == null ? null : Values.load(memory, cell);
        });
  }

  @Override
  public boolean write(byte[] key, byte @Nullable [] value) {
    Limits.checkWrite(key, value);
    while (true) {
      lock.writeLock().lock();
      try {
        requireUsable();
        if (makeRoom(
            value == null ? PAGES_FOR_DELETE : PAGES_FOR_PUT + Values.pages(value.length))) {
          return update(key, value);
        }
      } finally {
        lock.writeLock().unlock();
      }
      collect();
    }
  }

  /** Walks a range. */
  @Override
  public Iterator<Map.Entry<byte[], byte[]>> scan(KeyRange range) {
    return new RangeBatches(range);
  }

  /** Verifies the index, and accounts for every allocated byte. */
  @Override
  public CheckReport check() {
    collect();
    return read(
        () ->
            ReachableBlocks.take(index, memory, anchor, header.usedPages())
                .report(allocator, memory.volatileBlockCount(), medium.size()));
  }

  @Override
  public void close() {
    lock.writeLock().lock();
    try {
      if (!closed) {
        closed = true;
        collector.abandon();
        medium.close();
      }
    } finally {
      lock.writeLock().unlock();
    }
  }

  /** Finds the free space in the inherited pages, or waits for the thread that is doing so. */
  void collect() {
    collector.run();
  }

  /** The first few entries of a range, at one moment. */
  private List<Map.Entry<byte[], byte[]>> firstEntries(KeyRange range) {
    int wanted = (int) Math.min(range.limit(), BATCH_ENTRIES);
    List<Map.Entry<byte[], byte[]>> entries = new ArrayList<>();
    int[] bytes = {0};
    return read(
        () -> {
          index.scan(
              memory,
              anchor,
              range.start(),
              range.end(),
              range.isReversed(),
              wanted,
              (key, cell) -> {
                entries.add(Map.entry(key, Values.load(memory, cell)));
                bytes[0] += key.length + entries.getLast().getValue().length;
                return entries.size() < wanted && bytes[0] < BATCH_BYTES;
              });
          return entries;
        });
  }

  /** False if the writer has to wait for the collector first. */
  private boolean makeRoom(int pages) {
    if (collector.isBehind()) {
      return false;
    }
    try {
      allocator.reserve(pages);
      return true;
    } catch (NoSpaceException e) {
      if (collector.isDone()) {
        throw e;
      }
      return false;
    } catch (RuntimeException e) {
      failed = true;
      throw new StoreException("Cannot grow " + medium.name() + " (" + e + "). Open it again.", e);
    }
  }

  private boolean update(byte[] key, byte @Nullable [] value) {
    failed = true;
    try {
      byte[] old =
          value == null
              ? index.remove(memory, anchor, key)
              : index.put(memory, anchor, key, Values.store(memory, value));
      if (old != null) {
        Values.forEachBlock(memory, old, memory::free);
      }
      failed = false;
      return old != null;
    } catch (RuntimeException e) {
      StoreException unknown =
          new OutcomeUnknownException(
              "A write to " + medium.name() + " failed midway (" + e + "). Open it again.");
      unknown.addSuppressed(e);
      throw unknown;
    }
  }

  private <T extends @Nullable Object> T read(Supplier<T> reader) {
    Lock readLock = lock.readLock();
    readLock.lock();
    try {
      requireUsable();
      return reader.get();
    } catch (IndexOutOfBoundsException | NegativeArraySizeException e) {
      throw new DamageException(medium.name() + " is damaged: " + e.getMessage());
    } finally {
      readLock.unlock();
    }
  }

  private void requireUsable() {
    if (closed) {
      throw new StoreClosedException(medium.name() + " has been closed.");
    }
    if (failed) {
      throw new StoreException(
          medium.name() + " stopped serving when a write failed. Close it, and open it again.");
    }
  }

  /** Walks a range in batches, and holds no lock between them. It is for one thread. */
  private final class RangeBatches implements Iterator<Map.Entry<byte[], byte[]>> {

    private KeyRange rest;
    private Iterator<Map.Entry<byte[], byte[]>> batch = Collections.emptyIterator();

    RangeBatches(KeyRange range) {

      this.rest = range;
    }

    @Override
    public boolean hasNext() {
      if (!batch.hasNext() && rest.limit() > 0) {
        List<Map.Entry<byte[], byte[]>> entries = firstEntries(rest);
        rest = entries.isEmpty() ? rest.limit(0) : beyond(entries);
        batch = entries.iterator();
      }
      return batch.hasNext();
    }

    @Override
    public Map.Entry<byte[], byte[]> next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      return batch.next();
    }

    private KeyRange beyond(List<Map.Entry<byte[], byte[]>> entries) {
      byte[] last = entries.getLast().getKey();
      return rest.intersect(
              rest.isReversed() ? KeyRange.lessThan(last) : KeyRange.greaterThan(last))
          .limit(rest.limit() - entries.size());
    }
  }
}
