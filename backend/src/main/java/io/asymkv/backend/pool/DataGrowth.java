package io.asymkv.backend.pool;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.InvalidRequestException;
import io.asymkv.backend.medium.FileChangedException;
import io.asymkv.backend.medium.FlushFailedException;
import io.asymkv.backend.medium.Medium;
import io.asymkv.format.BlockRef;
import io.asymkv.format.Sizes;
import io.asymkv.host.Host;
import io.asymkv.host.Worker;
import java.io.UncheckedIOException;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Grows the data area ahead of need, on its own thread, so that writers seldom wait for it. */
public final class DataGrowth {
  /** The smallest limit that leaves room for data beside the reserves. */
  private static final long SMALLEST_LIMIT_BYTES = 32L << 20;

  /** Keeps the number of mappings within what Linux allows a process by default. */
  public static final long LARGEST_LIMIT_BYTES = 2L << 40;

  private static final long SMALLEST_STEP_BYTES = 4L << 20;
  private static final long LARGEST_STEP_BYTES = 256L << 20;
  private static final long RETRY_NANOS = MILLISECONDS.toNanos(500);

  /** Whether the data area has a size. */
  public enum Answer {
    YES,
    SOON,
    NO
  }

  /** The disk was too full to grow ahead, and from which size on it was too full to grow at all. */
  private record Fault(long refusedFrom, long atNanos, String reason) {}

  private final Host host;
  private final Medium data;
  private final long limitBytes;
  private final Worker worker;
  private final AtomicLong needed = new AtomicLong();
  private volatile @Nullable Fault fault;

  DataGrowth(Host host, Medium data, long limitBytes, Worker worker) {
    this.host = host;
    this.data = data;
    this.limitBytes = wholeSlabs(limitBytes);
    this.worker = worker;
  }

  /** Refuses a limit that a pool cannot work with. */
  public static void checkLimit(long bytes) {
    if (bytes < SMALLEST_LIMIT_BYTES || bytes > LARGEST_LIMIT_BYTES) {
      throw new InvalidRequestException(
          "A pool's largest size must be between 32m and 2t, not "
              + Sizes.formatBytes(bytes)
              + ".");
    }
  }

  long limitBytes() {
    return limitBytes;
  }

  /** The bytes in whole slabs. */
  public long size() {
    return wholeSlabs(data.size());
  }

  /** Says if the data area has that many bytes, and grows it if it has few or none to spare. */
  public Answer ensure(long bytes) {
    long size = size();
    if (bytes > size && bytes > limitBytes) {
      return Answer.NO;
    }
    Fault last = fault;
    if (last != null && host.nanoTime() - last.atNanos() < RETRY_NANOS) {
      if (bytes <= size) {
        return Answer.YES;
      } else if (bytes >= last.refusedFrom()) {
        return Answer.NO;
      }
    }
    if (isTight(bytes, size)) {
      needed.accumulateAndGet(bytes, Math::max);
      worker.wake();
    }
    return bytes <= size ? Answer.YES : Answer.SOON;
  }

  /** Why the answer was no, with the remedy. */
  public String explainRefusal() {
    Fault last = fault;
    return last != null
        ? "The pool cannot grow. " + last.reason() + ". Free some disk space, or delete data."
        : "The pool is full at its limit of %s. Delete data, or raise --max-size."
            .formatted(Sizes.formatBytes(limitBytes));
  }

  private boolean isTight(long bytes, long size) {
    return size < limitBytes && bytes + step(size) / 2 > size;
  }

  private static long step(long size) {
    return Math.clamp(Long.highestOneBit(size) / 32, SMALLEST_STEP_BYTES, LARGEST_STEP_BYTES);
  }

  /** Grows if that was asked for, and says whether it tried. Runs on the worker. */
  boolean growIfNeeded() {
    long bytes = needed.getAndSet(0);
    long size = size();
    if (bytes == 0 || !isTight(bytes, size)) {
      return false;
    }
    long step = step(size);
    long ample = Math.min(limitBytes, Math.ceilDiv(bytes + step / 2, step) * step);
    long least = wholeSlabs(bytes + BlockRef.SLAB_BYTES - 1);
    String reason = tryGrow(ample);
    if (reason == null) {
      fault = null;
    } else {
      boolean enough = least <= size || tryGrow(least) == null;
      fault = new Fault(enough ? Long.MAX_VALUE : bytes, host.nanoTime(), reason);
    }
    return true;
  }

  /** Returns why it could not, or null. */
  private @Nullable String tryGrow(long newSize) {
    try {
      data.grow(newSize);
      return null;
    } catch (FlushFailedException | FileChangedException e) {
      throw e;
    } catch (UncheckedIOException e) {
      return String.valueOf(e.getMessage());
    }
  }

  private static long wholeSlabs(long bytes) {
    return bytes - bytes % BlockRef.SLAB_BYTES;
  }
}
