package io.asymkv.backend.pool;

import static io.asymkv.backend.medium.Medium.PAGE_BYTES;

import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.MediumKind;

/**
 * Joins a replay's small stores into runs, since each store to a disk's file is a system call. The
 * bytes between two stores are stored again as they are, which no torn write can harm. A run never
 * takes in a page that has no store. It belongs to the replaying thread.
 */
final class GatheredStores {
  /** Longer runs would make the kernel cache the file in units that are slow to change. */
  private static final int RUN_BYTES = 64 << 10;

  private final Medium data;
  private final byte[] run = new byte[RUN_BYTES];
  private long from;
  private int length;

  GatheredStores(Medium data) {
    this.data = data;
  }

  /** Stores bytes, now or with the next {@link #finish}. */
  void store(long offset, byte[] source, int sourceOffset, int count) {
    if (data.kind() != MediumKind.DISK || count > RUN_BYTES) {
      finish();
      data.store(offset, source, sourceOffset, count);
      return;
    }
    if (length == 0 || !continuesRun(offset, count)) {
      finish();
      from = offset;
    }
    int at = (int) (offset - from);
    if (at > length) {
      data.load(from + length, run, length, at - length);
    }
    System.arraycopy(source, sourceOffset, run, at, count);
    length = Math.max(length, at + count);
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
