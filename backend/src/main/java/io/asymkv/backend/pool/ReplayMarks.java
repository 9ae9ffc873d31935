package io.asymkv.backend.pool;

import io.asymkv.backend.medium.FileChangedException;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.MixedAges;
import io.asymkv.format.Bytes;
import io.asymkv.host.Mutex;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Two mem-log positions in slab 0, which say how old a data area is. The checksums of its blocks
 * cannot, as they hold in an old copy too.
 *
 * <pre>
 * 8192 begun   8200 its check word   8208 finished   8216 its check word
 * </pre>
 *
 * <ul>
 *   <li>A replay raises the first before its stores, and the second after them. Neither ever falls.
 *   <li>A checkpoint flushes them with the blocks, so no crash leaves one below its data state.
 *   <li>Only durable records are replayed, so no crash leaves one beyond the mem log's end.
 *   <li>A mark that fails its check word is torn or damaged, and says nothing. Zeros are position
 *       0.
 *   <li>Both are compared before either is stored. So an overwrite always leaves one of them wrong.
 * </ul>
 *
 * Programs copy a file from its start, so they overwrite the marks before any block. One thread at
 * a time stores, and any may compare.
 */
final class ReplayMarks {
  static final int OFFSET = 2 * Medium.PAGE_BYTES;

  private static final int MARK_BYTES = 2 * Long.BYTES;
  private static final int BEGUN = 0;
  private static final int FINISHED = BEGUN + MARK_BYTES;
  private static final int BYTES = FINISHED + MARK_BYTES;

  private final Medium data;
  private final Runnable onOverwritten;

  /** Held while the data area and {@link #expected} may rightly differ. */
  private final Mutex storing = new Mutex();

  private volatile byte[] expected;
  private volatile boolean overwritten;

  /**
   * Reads the marks.
   *
   * @param onOverwritten must not block
   */
  ReplayMarks(Medium data, Runnable onOverwritten) {
    this.data = data;
    this.onOverwritten = onOverwritten;
    this.expected = load();
  }

  /** Refuses a data area that lacks replays which a checkpoint counts on. */
  void requireAsNewAs(Checkpoint checkpoint) {
    long needed = checkpoint.dataState().replayed();
    if (checkpoint.dataMarked() && positions().anyMatch(position -> position < needed)) {
      throw MixedAges.of(data.name(), "the checkpoint");
    }
  }

  /** The mem log was durable at least so far. */
  long newest() {
    return positions().max().orElse(0);
  }

  /** Marks a recovered data area, which release 1 or a full copy may have left unmarked. */
  void start(DataState dataState) {
    begin(dataState.replayed());
    finish(dataState.replayed());
  }

  /** Notes that the fold record which ends at a position is about to be stored. */
  void begin(long position) {
    raise(BEGUN, position);
  }

  /** Notes that it has been stored. */
  void finish(long position) {
    raise(FINISHED, position);
  }

  private void raise(int mark, long position) {
    storing.run(
        () -> {
          verify();
          byte[] next = expected.clone();
          long raised = Math.max(position, isSound(next, mark) ? Bytes.getLong(next, mark) : 0);
          Bytes.putLong(next, mark, raised);
          Bytes.putLong(next, mark + Long.BYTES, checkWord(raised));
          data.store(OFFSET + mark, next, mark, MARK_BYTES);
          expected = next;
        });
  }

  /** Whether all that was loaded before this call came from this pool's own data area. */
  boolean areIntact() {
    VarHandle.acquireFence();
    if (!overwritten && !match() && !storing.get(this::match)) {
      overwritten = true;
      onOverwritten.run();
    }
    return !overwritten;
  }

  /** The same, as an error. */
  void verify() {
    if (!areIntact()) {
      throw FileChangedException.overwritten(data.name());
    }
  }

  /** Damage to one mark is no overwrite, and the next replay mends it. */
  private boolean match() {
    byte[] found = load();
    return isExpected(found, BEGUN)
        ? isExpected(found, FINISHED) || !isSound(found, FINISHED)
        : isExpected(found, FINISHED) && !isSound(found, BEGUN);
  }

  private boolean isExpected(byte[] found, int mark) {
    return Arrays.equals(found, mark, mark + MARK_BYTES, expected, mark, mark + MARK_BYTES);
  }

  private byte[] load() {
    byte[] found = new byte[BYTES];
    data.load(OFFSET, found, 0, BYTES);
    return found;
  }

  private LongStream positions() {
    return IntStream.of(BEGUN, FINISHED)
        .filter(mark -> isSound(expected, mark))
        .mapToLong(mark -> Bytes.getLong(expected, mark));
  }

  private static boolean isSound(byte[] marks, int mark) {
    return Bytes.getLong(marks, mark + Long.BYTES) == checkWord(Bytes.getLong(marks, mark));
  }

  /** An odd factor gives each position a word of its own. */
  private static long checkWord(long position) {
    return position * 0x9e3779b97f4a7c15L;
  }
}
