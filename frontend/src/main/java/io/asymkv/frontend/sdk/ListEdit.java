package io.asymkv.frontend.sdk;

import io.asymkv.format.Limits;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.op.OpCodec;
import io.asymkv.frontend.read.Items;
import io.asymkv.frontend.read.ListReader;
import io.asymkv.frontend.read.Reader;
import io.asymkv.frontend.write.WriteSet;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one run of a transaction has done to a queue or a stack. It belongs to the run's thread. */
final class ListEdit {

  private final ListHandle list;
  private final PartitionClient partition;
  private final TransactionRun run;
  private final Deque<byte[]> pushed = new ArrayDeque<>();

  /** How many of the committed items it has taken. */
  private long popped;

  ListEdit(ListHandle list, PartitionClient partition, TransactionRun run) {
    this.list = list;
    this.partition = partition;
    this.run = run;
  }

  boolean isEmpty() {
    return popped == 0 && pushed.isEmpty();
  }

  void push(byte[] item) {
    run.changed(ListHandle.checkItem(item), pushed::removeLast);
    pushed.addLast(item.clone());
  }

  byte @Nullable [] peek() {
    byte[] committed = nextCommitted();
    if (committed != null) {
      return committed;
    }
    byte[] own = list.isStack() ? pushed.peekLast() : pushed.peekFirst();
    return own == null ? null : own.clone();
  }

  byte @Nullable [] pop() {
    byte[] committed = nextCommitted();
    if (committed != null) {
      run.changed(Limits.BYTES_PER_WRITE, () -> popped--);
      run.noteRead(committed);
      popped++;
      return committed;
    }
    if (pushed.isEmpty()) {
      return null;
    }
    byte[] own = list.isStack() ? pushed.removeLast() : pushed.removeFirst();
    run.changed(
        -ListHandle.checkItem(own),
        list.isStack() ? () -> pushed.addLast(own) : () -> pushed.addFirst(own));
    return own.clone();
  }

  long size() {
    return read(0, Hashes.ofTable(list.info().id())).size() - popped + pushed.size();
  }

  /** The committed item that comes next. There is none if the run's own pushes come first. */
  private byte @Nullable [] nextCommitted() {
    long id = list.info().id();
    if (list.isStack()) {
      return pushed.isEmpty() ? readNext(Hashes.ofTable(id)) : null;
    }
    // No push can change the items at a queue's front, but any would change that there are none.
    byte[] front = readNext(Hashes.ofFront(id));
    return front != null ? front : readNext(Hashes.ofTable(id));
  }

  private byte @Nullable [] readNext(long hash) {
    List<byte[]> items = read(1, hash).values();
    return items.isEmpty() ? null : items.getFirst();
  }

  private Items read(int count, long hash) {
    ReadSet reads = run.prepareRead(partition, hash);
    Reader.AsOf<Items> found =
        run.read(
            () ->
                partition.reader.items(
                    list.info(), new ListReader.Next(popped, count), reads.staleness()));
    // The front may have been pushed since the earlier reads, which its hash would not show.
    run.require(reads.add(hash, found.state(), true));
    return found.value();
  }

  int encodedBytes() {
    long id = list.info().id();
    return (int) popped * OpCodec.popBytes(id)
        + pushed.stream().mapToInt(item -> OpCodec.pushBytes(id, item)).sum();
  }

  void addTo(WriteSet writeSet) {
    partition.local.state().catalog().require(list.info());
    for (long i = 0; i < popped; i++) {
      writeSet.pop(list.info().id(), list.isStack());
    }
    pushed.forEach(item -> writeSet.push(list.info().id(), item));
  }
}
