package io.asymkv.backend.pool;

import static io.asymkv.backend.medium.Medium.PAGE_BYTES;

import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.MediumKind;
import io.asymkv.format.BlockRef;
import java.util.Arrays;
import java.util.BitSet;

/**
 * Joins a replay's small stores into runs, since each store to a disk's file is a system call. The
 * bytes between two stores are stored again as they are, which no torn write can harm, or as zeros
 * in a slab that was free. A run never takes in a page that has no store. It belongs to the
 * replaying thread.
 */
final class GatheredStores {
  /** Longer runs would make the kernel cache the file in units that are slow to change. */
  private static final int RUN_BYTES = 64 << 10;

  private final Medium data;
  private final byte[] run = new byte[RUN_BYTES];
  private long from;
  private int length;

  /** The slabs that were claimed before the record, and the end of its highest store so far. */
  private BitSet slabsInUse = new BitSet();

  private long highest;

  GatheredStores(Medium data) {
    this.data = data;
  }

  /** Begins a record. Outside those slabs, no byte matters but the ones that it stores. */
  void begin(BitSet claimedSlabs) {
    slabsInUse = claimedSlabs;
    highest = 0;
  }

  /** Stores bytes, now or with the next {@link #finish}. */
  void store(long offset, byte[] source, int sourceOffset, int count) {
    if (data.kind() != MediumKind.DISK || count > RUN_BYTES) {
      finish();
      data.store(offset, source, sourceOffset, count);
      highest = Math.max(highest, offset + count);
      return;
    }
    if (length == 0 || !continuesRun(offset, count)) {
      finish();
      from = offset;
    }
    int at = (int) (offset - from);
    if (at > length && isUnused(from + length, offset)) {
      // To load from a new page would cost a page fault.
      Arrays.fill(run, length, at, (byte) 0);
    } else if (at > length) {
      data.load(from + length, run, length, at - length);
    }
    System.arraycopy(source, sourceOffset, run, at, count);
    length = Math.max(length, at + count);
    highest = Math.max(highest, offset + count);
  }

  /** Whether the bytes between two stores of a run are in no block. */
  private boolean isUnused(long start, long end) {
    return start >= highest
        && !slabsInUse.get((int) (start / BlockRef.SLAB_BYTES))
        && !slabsInUse.get((int) (end / BlockRef.SLAB_BYTES));
  }

  private boolean continuesRun(long offset, int count) {
    return offset >= from
        && offset + count <= from + RUN_BYTES
        && offset / PAGE_BYTES <= (from + length - 1) / PAGE_BYTES + 1;
  }

  /** Hands the medium all that is left. */
  void finish() {
    if (length > 0) {
      data.store(from, run, 0, length);
      length = 0;
    }
  }
}
