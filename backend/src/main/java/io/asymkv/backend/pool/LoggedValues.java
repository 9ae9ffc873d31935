package io.asymkv.backend.pool;

import io.asymkv.backend.log.Log;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that one fold record takes from the op log. If they are no longer in memory, it reads
 * them in one run: they come in key order, and each read of the log waits for the device. It
 * belongs to the replaying thread.
 */
final class LoggedValues {
  /** Twice what a fold takes on. Values that lie further apart are few and large. */
  private static final int MAX_RUN_BYTES = 8 << 20;

  private final Log log;
  private long from = Long.MAX_VALUE;
  private long to;
  private byte @Nullable [] run;

  LoggedValues(Log log) {
    this.log = log;
  }

  /** Notes a range that will be asked for. */
  void expect(long position, int length) {
    from = Math.min(from, position);
    to = Math.max(to, position + length);
  }

  /** Does the reading that can be done ahead. */
  void load() {
    if (from < log.oldestInMemory() && to - from <= MAX_RUN_BYTES) {
      run = new byte[(int) (to - from)];
      log.copyPayload(from, run, run.length);
    }
  }

  void copy(long position, byte[] target, int length) {
    if (run != null) {
      System.arraycopy(run, (int) (position - from), target, 0, length);
    } else {
      log.copyPayload(position, target, length);
    }
  }
}
