package io.asymkv.frontend.sdk;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.asymkv.ItemList;
import io.asymkv.format.Limits;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.op.OpCodec;
import io.asymkv.frontend.read.Items;
import io.asymkv.frontend.read.ListReader;
import io.asymkv.frontend.read.Reader;
import io.asymkv.frontend.table.Kinds;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.frontend.write.WriteSet;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An {@link ItemList}: it checks a call's arguments, and passes it to the list's partition. */
final class ListHandle implements ItemList {
  private static final int PAGE_ITEMS = 2048;

  private final Client client;
  private final TableInfo info;
  private final int partition;

  ListHandle(Client client, TableInfo info) {
    this.client = client;
    this.info = info;
    this.partition = client.partitionOf(info.name().getBytes(UTF_8));
  }

  /** Refuses an item that is over the limit, and returns what it counts for in a transaction. */
  static int checkItem(byte[] item) {
    Limits.check("item", item.length, Limits.VALUE_BYTES);
    return item.length + Limits.BYTES_PER_WRITE;
  }

  boolean belongsTo(Client other) {
    return client.equals(other);
  }

  TableInfo info() {
    return info;
  }

  boolean isStack() {
    return info.kind().equals(Kinds.STACK);
  }

  PartitionClient partition() {
    return client.open().get(partition);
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
  public void push(byte[] item) {
    partition().writer.write(writeSet(item));
  }

  @Override
  public CompletableFuture<Void> pushAsync(byte[] item) {
    return client
        .completions()
        .write(listener -> partition().writer.writeAsync(writeSet(item), listener));
  }

  private WriteSet writeSet(byte[] item) {
    partition().local.state().catalog().require(info);
    checkItem(item);
    return new WriteSet(OpCodec.pushBytes(info.id(), item)).push(info.id(), item);
  }

  @Override
  public byte @Nullable [] pop() {
    return client.<byte @Nullable []>combine(partition, () -> {}, tx -> tx.pop(this));
  }

  @Override
  public byte @Nullable [] peek() {
    List<byte[]> next = read(new ListReader.Next(0, 1)).values();
    return next.isEmpty() ? null : next.getFirst();
  }

  @Override
  public long size() {
    return read(new ListReader.Next(0, 0)).size();
  }

  private Items read(ListReader.Wanted wanted) {
    partition().writer.awaitWrites(Hashes.ofTable(info.id()));
    return partition().reader.items(info, wanted, Reader.CURRENT).value();
  }

  @Override
  public Iterable<byte[]> items() {
    return Walk::new;
  }

  /** It stops where the list ended at its first read, so that producers cannot keep it going. */
  private final class Walk implements Iterator<byte[]> {
    private long next;
    private long end = Long.MAX_VALUE;
    private Iterator<byte[]> page = Collections.emptyIterator();

    @Override
    public boolean hasNext() {
      if (!page.hasNext() && next < end) {
        Items items = read(new ListReader.From(next, PAGE_ITEMS));
        long from = Math.max(next, items.first());
        end = Math.min(end, items.end());
        next = from + items.values().size();
        page = items.values().stream().limit(Math.max(0, end - from)).iterator();
      }
      return page.hasNext();
    }

    @Override
    public byte[] next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      return page.next();
    }
  }

  @Override
  public String toString() {
    return "ItemList[" + info.name() + ", " + info.kind() + "]";
  }
}
