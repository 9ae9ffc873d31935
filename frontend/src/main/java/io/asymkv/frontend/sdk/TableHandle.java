package io.asymkv.frontend.sdk;

import static java.util.Objects.requireNonNull;

import io.asymkv.Cursor;
import io.asymkv.Entry;
import io.asymkv.InvalidRequestException;
import io.asymkv.KeyRange;
import io.asymkv.Snapshot;
import io.asymkv.Table;
import io.asymkv.Transaction;
import io.asymkv.Watch;
import io.asymkv.format.Limits;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.OpCodec;
import io.asymkv.frontend.read.Reader;
import io.asymkv.frontend.read.ScanPage;
import io.asymkv.frontend.read.ScanRange;
import io.asymkv.frontend.table.Kinds;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.frontend.write.WriteSet;
import io.asymkv.structure.Index;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A {@link Table}: it checks a call's arguments, and passes it to the partitions. */
final class TableHandle implements Table {
  private final Client client;
  private final TableInfo info;
  private final long stalenessNanos;

  /** Null for a kind that this process does not know. Such a table can still be listed. */
  private final @Nullable Index index;

  TableHandle(Client client, TableInfo info, long stalenessNanos) {
    this.client = client;
    this.info = info;
    this.stalenessNanos = stalenessNanos;
    this.index = Kinds.isKnown(info.kind()) ? Kinds.named(info.kind()) : null;
  }

  boolean belongsTo(Client other) {
    return client.equals(other);
  }

  TableInfo info() {
    return info;
  }

  Index index() {
    return index != null ? index : Kinds.named(info.kind());
  }

  Key key(byte[] bytes) {
    Limits.checkKey(bytes);
    return new Key(info.id(), bytes);
  }

  @Override
  public String name() {
    return info.name();
  }

  @Override
  public String kind() {
    return info.kind();
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    Entry entry = find(key);
    return entry == null ? null : entry.value();
  }

  @Override
  public @Nullable Entry getEntry(byte[] key) {
    return find(key.clone());
  }

  private @Nullable Entry find(byte[] bytes) {
    Key key = key(bytes);
    PartitionClient partition = client.partition(bytes);
    partition.writer.awaitWrites(key.hash());
    return partition.reader.get(info, index(), key, stalenessNanos);
  }

  @Override
  public CompletableFuture<byte @Nullable []> getAsync(byte[] key) {
    byte[] copy = key.clone();
    return client.completions().<byte @Nullable []>read(() -> get(copy));
  }

  @Override
  public List<byte @Nullable []> getAll(List<byte[]> wanted) {
    client.open();
    List<Key> keys = wanted.stream().map(this::key).toList();
    Map<PartitionClient, List<Integer>> places = new LinkedHashMap<>();
    for (int i = 0; i < keys.size(); i++) {
      places.computeIfAbsent(client.partition(keys.get(i).bytes()), _ -> new ArrayList<>()).add(i);
    }
    List<byte @Nullable []> values = new ArrayList<>(keys.size());
    keys.forEach(_ -> values.add(null));
    places.forEach(
        (partition, indexes) -> {
          List<Key> share = indexes.stream().map(keys::get).toList();
          share.forEach(key -> partition.writer.awaitWrites(key.hash()));
          Iterator<Integer> place = indexes.iterator();
          for (Entry entry :
              partition.reader.getAll(info, index(), share, stalenessNanos).value()) {
            values.set(place.next(), entry == null ? null : entry.value());
          }
        });
    return values;
  }

  @Override
  public CompletableFuture<List<byte @Nullable []>> getAllAsync(List<byte[]> keys) {
    List<byte[]> copies = keys.stream().map(byte[]::clone).toList();
    return client.completions().read(() -> getAll(copies));
  }

  @Override
  public void put(byte[] key, byte[] value) {
    write(key, requireNonNull(value, "value"), Expiry.NONE);
  }

  @Override
  public void put(byte[] key, byte[] value, Duration timeToLive) {
    write(key, requireNonNull(value, "value"), Expiry.after(timeToLive));
  }

  @Override
  public void delete(byte[] key) {
    write(key, null, Expiry.NONE);
  }

  private void write(byte[] key, byte @Nullable [] value, Expiry expiry) {
    PartitionClient partition = client.partition(key);
    partition.writer.write(writeSet(partition, key, value, expiry));
  }

  @Override
  public CompletableFuture<Void> putAsync(byte[] key, byte[] value) {
    return writeAsync(key, requireNonNull(value, "value"), null);
  }

  @Override
  public CompletableFuture<Void> putAsync(byte[] key, byte[] value, Duration timeToLive) {
    return writeAsync(key, requireNonNull(value, "value"), requireNonNull(timeToLive));
  }

  @Override
  public CompletableFuture<Void> deleteAsync(byte[] key) {
    return writeAsync(key, null, null);
  }

  private CompletableFuture<Void> writeAsync(
      byte[] key, byte @Nullable [] value, @Nullable Duration timeToLive) {
    return client
        .completions()
        .write(
            listener -> {
              Expiry expiry = timeToLive == null ? Expiry.NONE : Expiry.after(timeToLive);
              PartitionClient partition = client.partition(key);
              partition.writer.writeAsync(writeSet(partition, key, value, expiry), listener);
            });
  }

  private WriteSet writeSet(
      PartitionClient partition, byte[] key, byte @Nullable [] value, Expiry expiry) {
    Limits.checkWrite(key, value);
    return addTo(
        new WriteSet(encodedBytes(key, value, expiry)), partition, key(key), value, expiry);
  }

  int encodedBytes(byte[] key, byte @Nullable [] value, Expiry expiry) {
    return OpCodec.writeBytes(info.id(), key, value, expiry);
  }

  WriteSet addTo(
      WriteSet writeSet,
      PartitionClient partition,
      Key key,
      byte @Nullable [] value,
      Expiry expiry) {
    partition.local.state().catalog().require(info);
    return writeSet.write(index(), key, value, expiry);
  }

  @Override
  public Cursor scan(KeyRange range) {
    ScanRange bounds = boundsOf(range);
    List<Iterator<Entry>> sources = new ArrayList<>();
    for (PartitionClient partition : partitionsOf(range)) {
      PagesAfterWrites pages =
          new PagesAfterWrites(
              partition.writer,
              info.id(),
              index(),
              (rest, size) -> page(partition, rest, size, true));
      sources.add(new Pages(bounds, range.limit(), pages));
    }
    return new MergedCursor(client, sources, bounds.order(index()), range.limit());
  }

  @Override
  public CompletableFuture<List<Entry>> scanAsync(KeyRange range) {
    return client
        .completions()
        .read(
            () -> {
              List<Entry> entries = new ArrayList<>();
              try (Cursor cursor = scan(range)) {
                cursor.forEach(entries::add);
              }
              return entries;
            });
  }

  @Override
  public long count(KeyRange range) {
    long count = 0;
    for (PartitionClient partition : partitionsOf(range)) {
      partition.writer.awaitWrites(Hashes.ofTable(info.id()));
      for (ScanRange rest = boundsOf(range); rest != null && count < range.limit(); ) {
        ScanPage page = page(partition, rest, Pages.MAX_ENTRIES, false);
        count += page.count();
        rest = page.rest();
      }
    }
    return Math.min(count, range.limit());
  }

  private ScanPage page(PartitionClient partition, ScanRange bounds, int size, boolean withValues) {
    client.open();
    return partition.reader.page(info, index(), bounds, size, withValues, stalenessNanos).value();
  }

  ScanRange boundsOf(KeyRange range) {
    byte[] start = range.start();
    ScanRange bounds =
        new ScanRange(start.length == 0 ? null : start, false, range.end(), range.isReversed());
    if (!index().isOrdered() && !bounds.equals(ScanRange.ALL)) {
      throw new InvalidRequestException(
          "The table '%s' is a %s, whose keys have no order. Scan all of it, or use an ordered kind."
              .formatted(info.name(), info.kind()));
    }
    return bounds;
  }

  /** All partitions, or just one if every key in the range has the same tag. */
  List<PartitionClient> partitionsOf(KeyRange range) {
    if (client.partitions() == 1) {
      return client.open();
    }
    byte[] start = range.start();
    int endOfTag = Hashes.endOfTag(start);
    if (endOfTag >= 0) {
      KeyRange tagged = range.intersect(KeyRange.prefix(Arrays.copyOf(start, endOfTag + 1)));
      if (Arrays.equals(tagged.end(), range.end())) {
        return List.of(client.partition(start));
      }
    }
    return client.open();
  }

  @Override
  public boolean compareAndSet(byte[] key, byte @Nullable [] expected, byte @Nullable [] value) {
    Limits.checkWrite(key, value);
    return change(key, tx -> ReadModifyWrites.compareAndSet(tx, this, key, expected, value));
  }

  @Override
  public long increment(byte[] key, long delta) {
    return change(key, tx -> ReadModifyWrites.increment(tx, this, key, delta));
  }

  @Override
  public boolean expire(byte[] key, Duration timeToLive) {
    Expiry.after(timeToLive);
    return change(key, tx -> ReadModifyWrites.expire(tx, this, key, timeToLive));
  }

  /**
   * Each caller fetches its own key's blocks, or the combiner would fetch them one after another.
   */
  private <T> T change(byte[] bytes, Function<Transaction, T> body) {
    Key key = key(bytes);
    PartitionClient partition = client.partition(bytes);
    Runnable prefetch =
        () -> {
          if (partition.local.newest(key) == null) {
            partition.reader.get(info, index(), key, Reader.ANY_AGE);
          }
        };
    return client.combine(client.partitionOf(bytes), prefetch, body);
  }

  @Override
  public Snapshot snapshot() {
    if (!index().isMultiVersion()) {
      throw new InvalidRequestException(
          "The table '%s' is a %s, which keeps no versions. Use an mv-btree or an mv-bst, or read in a transaction."
              .formatted(info.name(), info.kind()));
    }
    return new SnapshotHandle(client, this);
  }

  @Override
  public Watch watch(byte[] prefix) {
    long[] now = client.open().stream().mapToLong(p -> p.reader.catchUp().applied()).toArray();
    return new LogWatch(client, info, prefix.clone(), now);
  }

  @Override
  public Watch watch(byte[] prefix, String position) {
    return new LogWatch(
        client, info, prefix.clone(), LogWatch.parse(position, client.partitions()));
  }

  @Override
  public boolean writtenSince(List<byte[]> keys, String position) {
    try (LogWatch watch =
        new LogWatch(client, info, new byte[0], LogWatch.parse(position, client.partitions()))) {
      return watch.findsAny(keys.stream().map(this::key).collect(Collectors.toSet()));
    }
  }

  @Override
  public Table withStaleness(Duration bound) {
    if (bound.isNegative() || bound.toDays() > 365) {
      throw new InvalidRequestException(
          "Staleness must be between 0 and 365 days, not " + bound + ".");
    }
    return new TableHandle(client, info, bound.toNanos());
  }

  @Override
  public String toString() {
    return "Table[" + info.name() + ", " + info.kind() + "]";
  }
}
