package io.asymkv.backend.pool;

import io.asymkv.DamageException;
import io.asymkv.StoreException;
import io.asymkv.backend.log.Invariant;
import io.asymkv.backend.log.Log;
import io.asymkv.backend.log.LogReader;
import io.asymkv.backend.log.LogRecovery;
import io.asymkv.backend.medium.FileChangedException;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.Medium;
import io.asymkv.backend.medium.MediumKind;
import io.asymkv.backend.pool.Checkpoint.ServingState;
import io.asymkv.format.BlockRef;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.format.Release;
import io.asymkv.host.Host;
import io.asymkv.host.Mutex;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One copy of a partition, open and recovered.
 *
 * <ul>
 *   <li>Only committed fold records are replayed: mapped memory may reach the device at any time.
 *   <li>Log space is reused only after a checkpoint has flushed the data area and made it needless.
 *   <li>After any fault of a medium the pool has failed for good, and makes nothing more durable.
 * </ul>
 *
 * Its owner appends records and flushes the op log. {@link #commits} says what is committed. Four
 * threads of its own flush and replay the mem log, take checkpoints, grow the data area, and watch
 * the files.
 */
public final class Pool implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Pool.class.getName());

  private final Media media;
  private final PoolIdentity identity;
  private final OpLogState opLog;
  private final Log memLog;
  private final CommitTracker commits;
  private final Replayer replayer;
  private final HeaderPublisher publisher;
  private final DataGrowth growth;
  private final ReplayMarks marks;
  private final FileWatch watch;
  private final Worker watchWorker;
  private final Worker replayWorker;
  private final Worker checkpointWorker;
  private final Worker growthWorker;
  private final Mutex replaying = new Mutex();
  private final CheckpointSlots slots;
  private final Checkpointer checkpointer;

  private final CompletableFuture<StoreException> failure = new CompletableFuture<>();
  private volatile Runnable onProgress = () -> {};
  private volatile Runnable onFoldShown = () -> {};
  private volatile int level;

  /** Makes a pool of the newest level on empty media. */
  public static void format(Media media, PoolIdentity identity, LogSizes logSizes) {
    format(media, identity, logSizes, Release.CURRENT.level());
  }

  public static void format(Media media, PoolIdentity identity, LogSizes logSizes, int level) {
    Label.write(media.opLog(), Label.OP_LOG, identity.pool(), logSizes.opLogBytes());
    Label.write(media.memLog(), Label.MEM_LOG, identity.pool(), logSizes.memLogBytes());
    Label.write(media.data(), Label.DATA, identity.pool(), 16L << 20);
    Label.raise(media.data(), level);
    for (Medium slot : media.checkpoints()) {
      Label.write(slot, Label.CHECKPOINT, identity.pool(), CheckpointSlots.INITIAL_BYTES);
    }
    new CheckpointSlots(media.checkpoints()).write(Checkpoint.first(identity));
  }

  /**
   * Recovers a pool, and replays what it knows to be committed. It takes the media over, and closes
   * them if it fails.
   *
   * @param limitBytes the size that the data area may grow to
   */
  public static Pool open(Host host, Media media, long limitBytes) {
    return open(host, media, limitBytes, RecordSource.NONE);
  }

  /** The same, for a pool that can mend its logs from other copies, now and later. */
  public static Pool open(Host host, Media media, long limitBytes, RecordSource otherCopies) {
    try {
      Pool pool = new Pool(host, media, limitBytes, otherCopies);
      pool.replayCommitted();
      pool.startWorkers();
      return pool;
    } catch (UncheckedIOException e) {
      media.close();
      throw new StoreException(e.getMessage() + ".", e);
    } catch (RuntimeException | Error e) {
      media.close();
      throw e;
    }
  }

  private Pool(Host host, Media media, long limitBytes, RecordSource otherCopies) {
    this.media = media;
    long id = Label.verifyAll(media);
    level = Label.level(media.data());
    slots = new CheckpointSlots(media.checkpoints());
    Checkpoint checkpoint = slots.read();
    identity = checkpoint.identity();
    long claimedEnd = (long) checkpoint.dataState().slabs().length() * BlockRef.SLAB_BYTES;
    if (identity.pool() != id || media.data().size() < claimedEnd) {
      throw new DamageException(media.data().name() + " is cut short, or is another pool's.");
    }
    watchWorker = new Worker(host);
    marks = new ReplayMarks(media.data(), watchWorker::wake);
    marks.requireAsNewAs(checkpoint);
    publisher = new HeaderPublisher(media.data(), marks, checkpoint.dataState());
    opLog =
        new OpLogState(
            media.opLog(), checkpoint, publisher, otherCopiesOf(LogKind.OP, otherCopies));
    memLog = recoverMemLog(checkpoint, otherCopies);
    marks.start(checkpoint.dataState());
    watch = new FileWatch(media.ownership(), marks, slots, List.of(opLog.log(), memLog));
    replayWorker = new Worker(host);
    commits = new CommitTracker(opLog, memLog, replayWorker::wake, () -> onProgress.run());
    Medium data = media.data();
    replayer =
        new Replayer(
            host,
            data,
            marks,
            opLog,
            memLog,
            commits,
            checkpoint.dataState(),
            publisher,
            () -> onFoldShown.run());
    checkpointer =
        new Checkpointer(
            host, slots, identity, data, opLog, memLog, replayer, replaying, this::requireHealth);
    checkpointWorker = new Worker(host);
    growthWorker = new Worker(host);
    growth = new DataGrowth(host, media.data(), limitBytes, growthWorker);
  }

  /** The data area vouches for the fold records that it has seen. */
  private Log recoverMemLog(Checkpoint checkpoint, RecordSource otherCopies) {
    LongFunction<@Nullable LogRecord> others = otherCopiesOf(LogKind.MEM, otherCopies);
    return new LogRecovery(media.memLog(), epochs()::atMemPosition, others)
        .expecting(marks.newest(), media.data().name())
        .recover(
            checkpoint.memLog(), checkpoint.serving().closedCleanly(), this::requireFoldedRecords);
  }

  private LongFunction<@Nullable LogRecord> otherCopiesOf(LogKind log, RecordSource otherCopies) {
    return position -> otherCopies.fetch(log, position, log.epochAt(epochs(), position));
  }

  /** A fold record vouches for the records that it folds, as those were durable before it. */
  private void requireFoldedRecords(LogRecord record) {
    if (record.type() == LogRecord.Type.FOLD
        && new FoldRecord(record.payload()).folded() > opLog.log().tail()) {
      throw opLog.log().damageAt(opLog.log().tail());
    }
  }

  private void startWorkers() {
    replayWorker.start("asymkv-replay", this::replayStep, this::fail);
    checkpointWorker.start("asymkv-checkpoint", this::checkpointStep, this::fail);
    growthWorker.start("asymkv-growth", this::growthStep, this::fail);
    watchWorker.start("asymkv-watch", watch::step, this::fail);
  }

  public PoolIdentity identity() {
    return identity;
  }

  /** See {@link Release}. */
  public int level() {
    return level;
  }

  /** Durably raises the level. No older front-end may be left, or be let in. */
  public void raiseLevel(int next) {
    replaying.run(
        () -> {
          requireHealth();
          Label.raise(media.data(), next);
          level = Math.max(level, next);
        });
  }

  public EpochHistory epochs() {
    return slots.serving().epochs();
  }

  /** How long front-ends may go on trusting the last primary that served from this pool. */
  public long leaseNanos() {
    return slots.serving().leaseNanos();
  }

  public LogReader reader(LogKind log) {
    return log == LogKind.OP ? opLog.log() : memLog;
  }

  public OpLogState opLogState() {
    return opLog;
  }

  public CommitTracker commits() {
    return commits;
  }

  /** How far the data area has all of the mem log's stores. */
  public ReplayState replayState() {
    return replayer.state();
  }

  /** The state that {@link #readBlocks} gives, which may be that of a replay under way. */
  public DataState shownState() {
    return replayer.shown().dataState();
  }

  /** See {@link Replayer#read}. */
  public @Nullable ReplayState readBlocks(long[] references, List<byte[]> blocks) {
    return replayer.read(references, blocks);
  }

  public HeaderPublisher publisher() {
    return publisher;
  }

  public MediumKind medium() {
    return media.kind();
  }

  public DataGrowth growth() {
    return growth;
  }

  /** Sets what the pool's threads run after a commit, replay, checkpoint, growth or failure. */
  public void onProgress(Runnable listener) {
    onProgress = listener;
  }

  /** Sets what runs when {@link #shownState} has moved ahead of the stores. It must not block. */
  public void onFoldShown(Runnable listener) {
    onFoldShown = listener;
  }

  /** Completes with the cause, if the pool fails. */
  public CompletableFuture<StoreException> failure() {
    return failure;
  }

  /** Durably begins an epoch at the tails of the logs, which must be flushed. */
  public void beginEpoch(int epoch, long leaseNanos) {
    checkpointer.take(serving -> serving.with(epochsWith(epoch), leaseNanos, false));
  }

  /** The history as it would be if an epoch began at the tails of the logs. */
  public EpochHistory epochsWith(int epoch) {
    EpochHistory.Start start = new EpochHistory.Start(epoch, opLog.log().tail(), memLog.tail());
    return epochs().with(start, opLog.log().start(), memLog.start());
  }

  /**
   * Durably takes a history on, and cuts each log where that parts from the old one, which must not
   * be within its committed part. Nothing may be appended meanwhile. Clients are waiting for this,
   * so it writes the last checkpoint again instead of flushing the data area for a new one.
   */
  public void adopt(EpochHistory history, long leaseNanos) {
    checkpointer.adopt(history, leaseNanos);
  }

  /**
   * Whether the data area is complete. That of a pool grown from a {@link FullCopyStart} is not at
   * once.
   */
  public boolean isWhole() {
    return slots.serving().whole();
  }

  /** Durably notes that the data area has been filled in. */
  public void markWhole() {
    checkpointer.take(
        serving -> new ServingState(serving.epochs(), serving.leaseNanos(), false, true));
  }

  /** The data area, for copying and mending. Store only {@linkplain #betweenReplays in a pause}. */
  public Medium data() {
    return new VerifiedData(media.data(), marks);
  }

  /** Does some work while the data area stands still. */
  public <T extends @Nullable Object> T betweenReplays(Supplier<T> work) {
    return replaying.get(work);
  }

  Checkpoint snapshot() {
    return checkpointer.capture();
  }

  /** Queues a record that was made for a log's tail. One thread at a time may, with no lock. */
  public void append(LogKind log, LogRecord record) {
    long position = record.position();
    Invariant.check(
        record.epoch() == log.epochAt(epochs(), position),
        "a record has its position's epoch",
        position);
    if (log == LogKind.OP) {
      opLog.append(record);
    } else {
      memLog.append(record);
    }
  }

  /** Returns once all that was appended to a log is durable, and committed as far as it can be. */
  public void flush(LogKind log) {
    (log == LogKind.OP ? opLog.log() : memLog).flush();
    commits.advance();
  }

  /** Has the mem log flushed in the background. */
  public void flushMemLogSoon() {
    replayWorker.wake();
  }

  /** Returns once all committed fold records are replayed. */
  public void replayCommitted() {
    while (replayNext()) {
      onProgress.run();
    }
  }

  /** The caller may be a peer's thread, which would take a fault for a mere refusal. */
  private boolean replayNext() {
    try {
      return replaying.get(replayer::replayNext);
    } catch (UncheckedIOException | Error e) {
      fail(e);
      throw e;
    }
  }

  /** Asks for a checkpoint as soon as one would free any log space. */
  public void makeRoom() {
    checkpointer.wantRoom();
    if (checkpointer.isDue()) {
      checkpointWorker.wake();
    }
  }

  private long replayStep() {
    if (memLog.durable() < memLog.tail() && !failure.isDone()) {
      flush(LogKind.MEM);
    }
    replayCommitted();
    if (checkpointer.isDue()) {
      checkpointWorker.wake();
    }
    return Signal.FOREVER;
  }

  private long checkpointStep() {
    if (checkpointer.takeIfDue()) {
      onProgress.run();
    }
    return Signal.FOREVER;
  }

  private long growthStep() {
    if (growth.growIfNeeded()) {
      onProgress.run();
    }
    return Signal.FOREVER;
  }

  private void requireHealth() {
    if (failure.isDone()) {
      throw failure.join();
    }
    watch.verify();
  }

  /** Stops the pool for good, because a medium failed or an invariant broke. */
  public void fail(Throwable fault) {
    Throwable cause = watch.causeOf(fault);
    String reason = cause instanceof UncheckedIOException ? cause.getMessage() : cause.toString();
    boolean changed = cause instanceof FileChangedException;
    String remedy = changed ? FileChangedException.REMEDY : "Restart it to recover.";
    String message = "The back-end has stopped: " + reason + ". " + remedy;
    if (failure.complete(new StoreException(message, cause))) {
      LOG.log(System.Logger.Level.ERROR, message, cause);
      onProgress.run();
    }
  }

  /** Closes the pool. The next primary will wait out the leases that the last one gave. */
  @Override
  public void close() {
    close(false);
  }

  /**
   * Takes a last checkpoint, unless the pool has failed, and closes the media. Nothing may be
   * appended meanwhile.
   *
   * @param leasesEnded whether no front-end holds a lease any more
   */
  public void close(boolean leasesEnded) {
    stopWork();
    try (media) {
      if (!failure.isDone()) {
        watch.verify();
        opLog.log().flush();
        memLog.flush();
        replayCommitted();
        checkpointer.take(
            serving ->
                serving.with(serving.epochs(), leasesEnded ? 0 : serving.leaseNanos(), true));
      }
    } catch (UncheckedIOException e) {
      // All that was acknowledged is in the logs, where the next start finds it.
      fail(e);
    }
  }

  /** Closes the media with no flush and no checkpoint, so that the next start finds a crash. */
  public void abandon() {
    stopWork();
    media.close();
  }

  private void stopWork() {
    onProgress = () -> {};
    checkpointer.hurry();
    List.of(watchWorker, growthWorker, replayWorker, checkpointWorker).forEach(Worker::stop);
    publisher.close();
  }
}
