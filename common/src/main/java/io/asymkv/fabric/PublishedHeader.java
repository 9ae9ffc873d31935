package io.asymkv.fabric;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.asymkv.format.BlockRef;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The header that a primary publishes in slab 0 of its data area, for one-sided readers.
 *
 * <pre>
 *  0 sequence    8 epoch   16 replayed   24 folded      32 committed
 * 40 stamp      48 now     56 dataBytes  64 check word
 * </pre>
 *
 * The words are in the back-end's byte order, which is little-endian wherever this runs. A network
 * card copies them in no fixed order, so a copy counts only if its check word holds. The blocks
 * that were copied after it count only if the sequence number is even, and the same after them.
 *
 * @param sequence odd during a replay, and while no primary serves the pool
 * @param header its {@code now} is a time that the clock will not reach while any lease holds
 * @param dataBytes every claimed slab lies before this
 */
public record PublishedHeader(long sequence, Reply.Header header, long dataBytes) {
  /** Its place in the data area: the page after the label. */
  public static final int OFFSET = 4096;

  private static final int CHECK_WORD = 8;
  public static final int BYTES = (CHECK_WORD + 1) * Long.BYTES;

  /** Stores the published header. One thread at a time may. */
  public void store(MemorySegment target) {
    long[] words = {
      sequence,
      header.epoch(),
      header.replayed(),
      header.folded(),
      header.committed(),
      header.stamp(),
      header.now(),
      dataBytes,
      0
    };
    words[CHECK_WORD] = check(words);
    for (int i = 0; i < words.length; i++) {
      target.setAtIndex(JAVA_LONG, i, words[i]);
    }
  }

  /** Loads a published header, or returns null if it is torn. */
  public static @Nullable PublishedHeader load(MemorySegment source, long offset) {
    long[] words = new long[CHECK_WORD + 1];
    for (int i = 0; i < words.length; i++) {
      words[i] = source.get(JAVA_LONG, offset + (long) i * Long.BYTES);
    }
    if (words[CHECK_WORD] != check(words)) {
      return null;
    }
    Reply.Header header =
        new Reply.Header((int) words[1], words[2], words[3], words[4], words[5], words[6]);
    return new PublishedHeader(words[0], header, words[7]);
  }

  /** Torn copies are routine, so the 32 bits of a CRC would let one through sooner or later. */
  private static long check(long[] words) {
    long hash = 1;
    for (int i = 0; i < CHECK_WORD; i++) {
      hash = (hash ^ words[i]) * 0x9e3779b97f4a7c15L;
      hash ^= hash >>> 29;
    }
    return hash;
  }

  /** Whether the data area holds still and has the blocks, and the reader has missed no changes. */
  public boolean answers(Request.Read read) {
    for (long reference : read.blocks()) {
      if (BlockRef.offset(reference) + BlockRef.capacity(reference) > dataBytes) {
        return false;
      }
    }
    Request.Progress progress = read.progress();
    return sequence % 2 == 0
        && progress.replayed() == header.replayed()
        && progress.applied() <= header.committed()
        && progress.applied() >= (progress.wantsRecords() ? header.committed() : header.folded());
  }

  /** The reply for blocks that were copied while the sequence number stood at this one. */
  public Reply.Data reply(List<byte[]> blocks) {
    return new Reply.Data(header, blocks, Reply.Changes.NONE);
  }
}
