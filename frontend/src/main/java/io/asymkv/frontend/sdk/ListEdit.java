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
    List<byte[]> committed = nextCommitted(1);
    if (!committed.isEmpty()) {
      return committed.getFirst();
    }
    byte[] own = list.isStack() ? pushed.peekLast() : pushed.peekFirst();
    return own == null ? null : own.clone();
  }

  /** Takes up to so many items, and one at least if there is any. */
  List<byte[]> pop(int count) {
    List<byte[]> committed = nextCommitted(count);
    if (!committed.isEmpty() || pushed.isEmpty()) {
      int taken = committed.size();
      run.changed((long) taken * Limits.BYTES_PER_WRITE, () -> popped -= taken);
      popped += taken;
      return committed;
    }
    byte[] own = list.isStack() ? pushed.removeLast() : pushed.removeFirst();
    run.changed(
        -ListHandle.checkItem(own),
        list.isStack() ? () -> pushed.addLast(own) : () -> pushed.addFirst(own));
    return List.of(own.clone());
  }

  long size() {
    return read(0, Hashes.ofTable(list.info().id())).size() - popped + pushed.size();
  }

  /** The committed items that come next. There are none if the run's own pushes come first. */
  private List<byte[]> nextCommitted(int count) {
    long id = list.info().id();
    if (list.isStack()) {
      return pushed.isEmpty() ? read(count, Hashes.ofTable(id)).values() : List.of();
    }
    // No push can change the items at a queue's front, but any would change that there are none.
    List<byte[]> front = read(count, Hashes.ofFront(id)).values();
    return front.isEmpty() ? read(count, Hashes.ofTable(id)).values() : front;
  }

  private Items read(int count, long hash) {
    ReadSet reads = run.prepareRead(partition, hash);
    Reader.AsOf<Items> found =
        partition.reader.items(list.info(), new ListReader.Next(popped, count), reads.staleness());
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
