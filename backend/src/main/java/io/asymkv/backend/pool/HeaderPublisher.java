package io.asymkv.backend.pool;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.Objects.requireNonNull;

import io.asymkv.IncompatibleException;
import io.asymkv.backend.medium.MappedMedium;
import io.asymkv.backend.medium.Medium;
import io.asymkv.fabric.PublishedHeader;
import io.asymkv.fabric.Reply;
import io.asymkv.host.Mutex;
import java.io.EOFException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the {@link PublishedHeader} in the data area up to date, from the time that a front-end
 * first asks for one-sided access until the primary stops.
 *
 * <ul>
 *   <li>A commit is posted before anyone can learn of it in any other way.
 *   <li>The sequence number is odd from before a replay's first store until after its last.
 *   <li>Opening a pool takes down what a dead primary left. Its readers may still have leases and
 *       the mapping, and recovery is about to replay under them.
 *   <li>It is never posted over a data area that has been overwritten, but taken down.
 * </ul>
 *
 * The published header need not be durable. All methods are thread-safe.
 */
public final class HeaderPublisher {
  private final @Nullable MappedMedium data;
  private final ReplayMarks marks;
  private final Mutex mutex = new Mutex();

  /** The published header's place, while it is up. */
  private @Nullable MemorySegment place;

  private long sequence;
  private int epoch;
  private DataState dataState;
  private CommitPoint commit = new CommitPoint(0, 0);
  private long clockBound;

  HeaderPublisher(Medium medium, ReplayMarks marks, DataState dataState) {
    this.marks = marks;
    this.data = medium instanceof MappedMedium mapped ? mapped : null;
    this.dataState = dataState;
    if (data != null) {
      MemorySegment left = data.from(PublishedHeader.OFFSET);
      long found = left.get(JAVA_LONG, 0);
      if (found != 0 && found % 2 == 0) {
        left.set(JAVA_LONG, 0, found + 1);
        VarHandle.fullFence();
      }
      // It never repeats, however long a reader sleeps between its two looks.
      sequence = (found | 1) + 1;
    }
  }

  /** Puts the published header up, and returns the data area that it describes. */
  public MappedMedium open(int servedEpoch) {
    if (data == null) {
      throw new IncompatibleException("The pool is not in mapped memory. Use ?fabric=tcp.");
    }
    update(
        () -> {
          epoch = servedEpoch;
          place = data.from(PublishedHeader.OFFSET);
        });
    return data;
  }

  /** Takes the published header down, which sends every reader to the back-end. */
  public void close() {
    mutex.run(this::takeDown);
  }

  private void takeDown() {
    MemorySegment up = place;
    if (up != null) {
      place = null;
      if (isInFile()) {
        up.set(JAVA_LONG, 0, sequence | 1);
      }
      sequence += 2;
    }
  }

  /** A store beyond the end of a file that was cut short would throw, at some later point. */
  private boolean isInFile() {
    try {
      requireNonNull(data).scan(PublishedHeader.OFFSET, new byte[Long.BYTES]);
      return true;
    } catch (UncheckedIOException e) {
      return !(e.getCause() instanceof EOFException);
    }
  }

  /** Posts a time that the partition's clock will not reach while any lease holds. */
  public void boundClock(long time) {
    update(() -> clockBound = time);
  }

  void committed(CommitPoint next) {
    update(() -> commit = next);
  }

  void beginReplay() {
    update(() -> sequence++);
  }

  void endReplay(DataState next) {
    update(
        () -> {
          dataState = next;
          sequence++;
        });
  }

  private void update(Runnable change) {
    mutex.run(
        () -> {
          change.run();
          if (place != null && !marks.areIntact()) {
            takeDown();
          }
          if (place != null) {
            long replayed = dataState.replayed();
            long folded = dataState.folded();
            Reply.Header header =
                new Reply.Header(
                    epoch, replayed, folded, commit.position(), commit.stamp(), clockBound);
            VarHandle.fullFence();
            new PublishedHeader(sequence, header, requireNonNull(data).size()).store(place);
            VarHandle.fullFence();
          }
        });
  }
}
