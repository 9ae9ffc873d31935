package io.asymkv.backend.pool;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.backend.log.Log;
import io.asymkv.backend.medium.FileChangedException;
import io.asymkv.backend.medium.Ownership;
import io.asymkv.host.Signal;
import java.io.UncheckedIOException;
import java.nio.file.attribute.FileTime;
import java.util.List;

/**
 * Finds out that something else has changed the files of an open pool.
 *
 * <pre>
 * a file was                                  which shows in
 * deleted, moved, replaced or mounted over    the device and inode at its path
 * cut short                                   its size
 * overwritten in place: the data area         its {@link ReplayMarks}
 *                       a log                 its newest records
 *                       a checkpoint          its serial
 * </pre>
 *
 * It looks on a thread of its own, and around each checkpoint. No commit or read waits for it, and
 * it reads nothing from the device of an idle pool.
 */
final class FileWatch {
  private static final long PERIOD_NANOS = MILLISECONDS.toNanos(200);

  /** A file's time may move in steps of two seconds, which hide a second change. */
  private static final int LOOKS_AFTER_A_CHANGE = 12;

  private final Ownership ownership;
  private final ReplayMarks marks;
  private final CheckpointSlots slots;
  private final List<Log> logs;

  /** What the last step saw. Only the thread that takes the steps uses these. */
  private record Seen(List<FileTime> modified, List<Long> tails) {}

  private Seen seen = new Seen(List.of(), List.of());
  private int looksLeft;

  FileWatch(Ownership ownership, ReplayMarks marks, CheckpointSlots slots, List<Log> logs) {
    this.ownership = ownership;
    this.marks = marks;
    this.slots = slots;
    this.logs = logs;
  }

  /** Looks once, and returns the time until the next look. */
  long step() {
    // Stores to a mapped log do not move its file's time.
    Seen now = new Seen(ownership.verify(), logs.stream().map(Log::durable).toList());
    marks.verify();
    if (!ownership.canBeLost()) {
      return Signal.FOREVER;
    }
    looksLeft = now.equals(seen) ? Math.max(0, looksLeft - 1) : LOOKS_AFTER_A_CHANGE;
    seen = now;
    if (looksLeft > 0) {
      readBack();
    }
    return PERIOD_NANOS;
  }

  /** Looks at everything, on any thread. */
  void verify() {
    ownership.verify();
    marks.verify();
    if (ownership.canBeLost()) {
      readBack();
    }
  }

  private void readBack() {
    logs.forEach(Log::readBack);
    slots.readBack();
  }

  /** Returns the change of a file that lies behind a fault, or else the fault. */
  Throwable causeOf(Throwable fault) {
    // An access beyond the end of a mapped file is an InternalError.
    if (fault instanceof InternalError || fault instanceof UncheckedIOException) {
      try {
        ownership.verify();
      } catch (FileChangedException change) {
        return change;
      }
    }
    return fault;
  }
}
