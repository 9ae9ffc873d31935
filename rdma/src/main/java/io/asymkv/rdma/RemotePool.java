package io.asymkv.rdma;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.Objects.requireNonNull;

import com.ibm.disni.verbs.IbvSendWR;
import io.asymkv.fabric.PublishedHeader;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Transport;
import io.asymkv.format.BlockRef;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Reads a primary's data area by chains of RDMA READs. It is thread-safe.
 *
 * <p>A chain is the published header, the blocks, and the sequence number. A card may serve reads
 * in any order, so the first block and the sequence number are fenced. A read that is too large for
 * one chain takes several, which must all see the same sequence number.
 *
 * <pre>
 * in the staging memory:   0 published header   72 sequence number   80 blocks
 * </pre>
 */
final class RemotePool {
  private static final int SEQUENCE_AT = PublishedHeader.BYTES;
  private static final int BLOCKS_AT = SEQUENCE_AT + Long.BYTES;

  private final Endpoint endpoint;
  private final Staging staging;
  private final Transport.Control control;

  /** By their offset in the data area. */
  private final NavigableMap<Long, Region> regions = new ConcurrentSkipListMap<>();

  private final ReentrantLock extending = new ReentrantLock();
  private volatile long knownBytes;

  RemotePool(Endpoint endpoint, Staging staging, Transport.Control control, List<Region> first) {
    this.endpoint = endpoint;
    this.staging = staging;
    this.control = control;
    add(first);
  }

  private void add(List<Region> more) {
    long end = knownBytes;
    for (Region region : more) {
      regions.put(end, region);
      end += region.length();
    }
    knownBytes = end;
  }

  /** Says whether an offset is registered, and asks for more keys if the pool may have grown. */
  private boolean reaches(long offset, long patienceNanos) throws IOException {
    if (offset >= knownBytes) {
      extending.lock();
      try {
        if (offset >= knownBytes) {
          add(ConnectionInfo.ask(control, regions.size(), patienceNanos).data());
        }
      } finally {
        extending.unlock();
      }
    }
    return offset < knownBytes;
  }

  Reply.@Nullable Data read(Request.Read read, long patienceNanos) throws IOException {
    for (long reference : read.blocks()) {
      if (!reaches(BlockRef.offset(reference), patienceNanos)) {
        return null;
      }
    }
    List<byte[]> blocks = new ArrayList<>(read.blocks().length);
    PublishedHeader first = fetch(read, blocks, patienceNanos);
    while (first != null && blocks.size() < read.blocks().length) {
      PublishedHeader next = fetch(read, blocks, patienceNanos);
      if (next == null || next.sequence() != first.sequence()) {
        return null;
      }
    }
    return first == null ? null : first.reply(blocks);
  }

  /**
   * Adds the next blocks that fit one chain, and returns their published header if it vouches for
   * them.
   */
  private @Nullable PublishedHeader fetch(
      Request.Read read, List<byte[]> blocks, long patienceNanos) throws IOException {
    long[] references = read.blocks();
    List<IbvSendWR> chain = new ArrayList<>();
    chain.add(copy(PublishedHeader.OFFSET, 0, PublishedHeader.BYTES));
    int at = BLOCKS_AT;
    for (int i = blocks.size();
        i < references.length && chain.size() < Endpoint.SEND_DEPTH - 1;
        i++) {
      int bytes = BlockRef.capacity(references[i]);
      if (at + bytes > Staging.BYTES) {
        break;
      }
      chain.add(copy(BlockRef.offset(references[i]), at, bytes));
      at += bytes;
    }
    int count = chain.size() - 1;
    if (count > 0) {
      chain.add(copy(PublishedHeader.OFFSET, SEQUENCE_AT, Long.BYTES));
      chain.get(1).setSend_flags(IbvSendWR.IBV_SEND_FENCE);
      chain.getLast().setSend_flags(IbvSendWR.IBV_SEND_FENCE);
    }
    return staging.<@Nullable PublishedHeader>use(
        memory -> {
          endpoint.run(chain, patienceNanos);
          PublishedHeader published = PublishedHeader.load(memory, 0);
          if (published == null
              || !published.answers(read)
              || (count > 0 && memory.get(JAVA_LONG, SEQUENCE_AT) != published.sequence())) {
            return null;
          }
          for (int i = 0, from = BLOCKS_AT; i < count; i++) {
            int capacity = BlockRef.capacity(references[blocks.size()]);
            blocks.add(memory.asSlice(from, capacity).toArray(JAVA_BYTE));
            from += blocks.getLast().length;
          }
          return published;
        });
  }

  private IbvSendWR copy(long offset, int to, int bytes) {
    Map.Entry<Long, Region> region = requireNonNull(regions.floorEntry(offset));
    return staging.transfer(
        IbvSendWR.IBV_WR_RDMA_READ, to, bytes, region.getValue(), offset - region.getKey());
  }
}
