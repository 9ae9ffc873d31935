package io.asymkv.frontend.sdk;

import static java.util.Objects.requireNonNull;

import io.asymkv.ConflictException;
import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.InvalidRequestException;
import io.asymkv.ItemList;
import io.asymkv.KeyRange;
import io.asymkv.Table;
import io.asymkv.Transaction;
import io.asymkv.fabric.Request;
import io.asymkv.format.Limits;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.read.Reader;
import io.asymkv.frontend.read.ScanPage;
import io.asymkv.frontend.read.ScanRange;
import io.asymkv.frontend.read.WouldWaitException;
import io.asymkv.frontend.write.WriteSet;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One run of a transaction's body. It keeps the writes until the commit, and checks the reads. */
final class TransactionRun implements Transaction {
  /**
   * How a run deals with others.
   *
   * @param reads if they are speculative, it loses if it writes nothing
   * @param turnNanos the turn that it would like if its commit is refused, or 0
   * @param beforeRead gets each hash, and may wait
   */
  record Options(ReadSet.Mode reads, long turnNanos, LongConsumer beforeRead) {}

  /** A put, or a delete if there is no value, by one of the run's parts. */
  private record Write(
      TableHandle table, Key key, byte @Nullable [] value, Expiry expiry, int part) {
    long bytes() {
      return Limits.checkWrite(key.bytes(), value);
    }
  }

  private final Client client;
  private final Options options;
  private final Thread owner = Thread.currentThread();
  private final SinglePartition single;
  private final Map<Key, Write> writes = new LinkedHashMap<>();
  private final Map<Long, ListEdit> lists = new LinkedHashMap<>();
  private long writtenBytes;
  private long readBytes;

  /**
   * What earlier parts wrote to keys that later ones wrote again. Watches are to see each write.
   */
  private final List<Write> overwritten = new ArrayList<>();

  private int part;

  /** How to take back the writes of nested bodies, while any is running. */
  private final List<Runnable> undo = new ArrayList<>();

  private int depth;
  private @Nullable ReadSet reads;
  private boolean lost;
  private boolean refused;
  private boolean over;

  TransactionRun(Client client, Options options) {
    this.client = client;
    this.options = options;
    this.single = new SinglePartition(client, "transaction");
  }

  boolean isSpeculative() {
    return options.reads() == ReadSet.Mode.SPECULATIVE;
  }

  boolean hasLost() {
    return lost;
  }

  boolean hasWrites() {
    return !writes.isEmpty() || !lists.values().stream().allMatch(ListEdit::isEmpty);
  }

  /** Whether it lost only as it tried to commit its writes. */
  boolean wasRefused() {
    return refused;
  }

  /** Runs one of several callers' bodies, which all keep to one partition. */
  <T extends @Nullable Object> T runPart(PartitionClient partition, Function<Transaction, T> body) {
    single.enter(List.of(partition));
    part++;
    return nest(body);
  }

  /** The bytes that it has written, and those of the values that it has read. */
  long bytes() {
    return writtenBytes + readBytes;
  }

  void noteRead(byte[] value) {
    readBytes += value.length;
  }

  /** Runs a body as part of this one. If it throws, its own writes are taken back. */
  <T extends @Nullable Object> T nest(Function<? super TransactionRun, T> body) {
    int mark = undo.size();
    depth++;
    try {
      return body.apply(this);
    } catch (RuntimeException | Error e) {
      while (undo.size() > mark) {
        undo.removeLast().run();
      }
      throw e;
    } finally {
      if (--depth == 0) {
        undo.clear();
      }
    }
  }

  @Override
  public byte @Nullable [] get(Table table, byte[] key) {
    Entry entry = getEntry(table, key);
    return entry == null ? null : entry.value();
  }

  @Override
  public @Nullable Entry getEntry(Table of, byte[] bytes) {
    TableHandle table = enter(of);
    Key key = table.key(bytes.clone());
    PartitionClient partition = single.enter(bytes);
    Write own = writes.get(key);
    if (own != null) {
      readBytes += own.bytes();
      return entryOf(own);
    }
    ReadSet set = prepareRead(partition, key.hash());
    Reader.AsOf<Optional<Entry>> found =
        read(() -> partition.reader.getAsOf(table.info(), table.index(), key, set.staleness()));
    Entry entry = found.value().orElse(null);
    require(set.add(key.hash(), found.state(), entry == null));
    if (entry != null) {
      set.dependOn(entry);
      noteRead(entry.value());
    }
    return entry;
  }

  /** The reads so far, once this front-end's writes to a hash have their outcomes. */
  ReadSet prepareRead(PartitionClient partition, long hash) {
    options.beforeRead().accept(hash);
    if (options.reads() != ReadSet.Mode.LOCAL) {
      partition.writer.awaitWrites(hash);
    } else if (partition.writer.isWriting(hash) || partition.local.isBusy()) {
      lost = true;
      throw new WouldWaitException();
    }
    reads = reads != null ? reads : new ReadSet(partition, options.reads());
    checkSize(Limits.BYTES_PER_WRITE);
    return reads;
  }

  /** Makes a read. One that would have to wait loses the run, even if the body catches that. */
  <T> T read(Supplier<T> read) {
    try {
      return read.get();
    } catch (WouldWaitException e) {
      lost = true;
      throw e;
    }
  }

  private @Nullable Entry entryOf(Write write) {
    byte[] value = write.value();
    boolean expires = !write.expiry().equals(Expiry.NONE);
    long now = expires ? now().toEpochMilli() : 0;
    long deadline = write.expiry().deadline(now);
    return value == null || deadline <= now
        ? null
        : new Entry(write.key().bytes().clone(), value.clone(), 0, Expiry.toInstant(deadline));
  }

  @Override
  public Cursor scan(Table of, KeyRange range) {
    TableHandle table = enter(of);
    ScanRange bounds = table.boundsOf(range);
    PartitionClient partition = single.enter(table.partitionsOf(range));
    NavigableMap<byte[], Write> own = new TreeMap<>(table.index()::compare);
    for (Write write : writes.values()) {
      if (write.key().table() == table.info().id()) {
        own.put(write.key().bytes(), write);
      }
    }
    List<Entry> added = new ArrayList<>();
    for (Write write : bounds.of(own, table.index())) {
      Optional.ofNullable(entryOf(write)).ifPresent(added::add);
    }
    Pages stored =
        new Pages(bounds, range.limit(), (rest, size) -> page(table, partition, rest, size, own));
    return new MergedCursor(
        client, List.of(stored, added.iterator()), bounds.order(table.index()), range.limit());
  }

  /** Reads a page, without the keys that this transaction has written. */
  private ScanPage page(
      TableHandle table,
      PartitionClient partition,
      ScanRange bounds,
      int size,
      SortedMap<byte[], Write> own) {
    enter(table);
    long hash = Hashes.ofTable(table.info().id());
    ReadSet set = prepareRead(partition, hash);
    Reader.AsOf<ScanPage> found =
        read(
            () ->
                partition.reader.page(
                    table.info(), table.index(), bounds, size, true, set.staleness()));
    require(set.add(hash, found.state(), true));
    List<Entry> entries =
        found.value().entries().stream().filter(entry -> !own.containsKey(entry.key())).toList();
    entries.forEach(set::dependOn);
    entries.forEach(entry -> noteRead(entry.value()));
    return new ScanPage(entries, entries.size(), found.value().rest());
  }

  @Override
  public void put(Table table, byte[] key, byte[] value) {
    write(table, key, requireNonNull(value, "value"), Expiry.NONE);
  }

  @Override
  public void put(Table table, byte[] key, byte[] value, Duration timeToLive) {
    write(table, key, requireNonNull(value, "value"), Expiry.after(timeToLive));
  }

  @Override
  public void put(Table table, byte[] key, byte[] value, Instant expiresAt) {
    write(table, key, requireNonNull(value, "value"), Expiry.at(requireNonNull(expiresAt)));
  }

  @Override
  public void delete(Table table, byte[] key) {
    write(table, key, null, Expiry.NONE);
  }

  private void write(Table to, byte[] bytes, byte @Nullable [] value, Expiry expiry) {
    TableHandle table = enter(to);
    long size = Limits.checkWrite(bytes, value);
    single.enter(bytes);
    Key key = table.key(bytes.clone());
    Write old = writes.get(key);
    boolean replaces = old != null && old.part() == part;
    changed(
        size - (old != null && replaces ? old.bytes() : 0),
        () -> writes.compute(key, (_, _) -> old));
    writes.put(key, new Write(table, key, value == null ? null : value.clone(), expiry, part));
    if (old != null && !replaces) {
      overwritten.add(old);
      undo.add(overwritten::removeLast);
    }
  }

  @Override
  public void push(ItemList list, byte[] item) {
    edit(list).push(item);
  }

  @Override
  public byte @Nullable [] pop(ItemList list) {
    return edit(list).pop();
  }

  @Override
  public byte @Nullable [] peek(ItemList list) {
    return edit(list).peek();
  }

  @Override
  public long size(ItemList list) {
    return edit(list).size();
  }

  private ListEdit edit(ItemList of) {
    requireRunning();
    ListHandle list = client.own(of);
    PartitionClient partition = single.enter(List.of(list.partition()));
    return lists.computeIfAbsent(list.info().id(), _ -> new ListEdit(list, partition, this));
  }

  /** Counts a change against the run's limit, and notes how to take it back. */
  void changed(long bytes, Runnable takeBack) {
    checkSize(bytes);
    writtenBytes += bytes;
    if (depth > 0) {
      undo.add(takeBack);
      undo.add(() -> writtenBytes -= bytes);
    }
  }

  /** A read counts as much as an empty write. */
  private void checkSize(long more) {
    long forReads = reads == null ? 0 : (long) reads.size() * Limits.BYTES_PER_WRITE;
    Limits.check("transaction", writtenBytes + forReads + more, Limits.BATCH_BYTES);
  }

  @Override
  public Instant now() {
    PartitionClient partition =
        Objects.requireNonNullElse(single.partition(), client.open().getFirst());
    long estimate = partition.newestHeader.clockAt(client.host().nanoTime());
    return Instant.ofEpochMilli(Math.max(estimate, partition.local.state().stamp()));
  }

  private TableHandle enter(Table table) {
    requireRunning();
    return client.own(table);
  }

  private void requireRunning() {
    if (over || !owner.equals(Thread.currentThread())) {
      throw new InvalidRequestException(
          "A transaction is only for its body, on the body's thread.");
    }
    require(!lost);
  }

  /** Ends the run with a conflict, unless its reads fit together. */
  void require(boolean consistent) {
    if (!consistent) {
      lost = true;
      throw new ConflictException("What the transaction read has changed. It will run again.");
    }
  }

  /** Says whether it has committed. If not, it has lost. */
  boolean commit() {
    require(!lost);
    PartitionClient partition = single.partition();
    if (partition == null || !hasWrites()) {
      return reads == null || !isSpeculative();
    }
    List<Write> inOrder = new ArrayList<>(overwritten);
    inOrder.addAll(writes.values());
    int bytes = lists.values().stream().mapToInt(ListEdit::encodedBytes).sum();
    for (Write write : inOrder) {
      bytes += write.table().encodedBytes(write.key().bytes(), write.value(), write.expiry());
    }
    WriteSet writeSet = new WriteSet(bytes);
    for (Write write : inOrder) {
      write.table().addTo(writeSet, partition, write.key(), write.value(), write.expiry());
    }
    lists.values().forEach(list -> list.addTo(writeSet));
    try {
      partition.writer.write(
          writeSet,
          reads == null ? Request.Condition.NONE : reads.condition(),
          options.turnNanos());
    } catch (ConflictException e) {
      refused = true;
    }
    return !refused;
  }

  /** See {@link ReadSet#contested}. */
  OptionalLong contested() {
    return reads == null ? OptionalLong.empty() : reads.contested();
  }

  /** Ends the run, and returns the partition that it worked in. */
  @Nullable PartitionClient end() {
    over = true;
    if (reads != null) {
      reads.close();
    }
    return single.partition();
  }
}
