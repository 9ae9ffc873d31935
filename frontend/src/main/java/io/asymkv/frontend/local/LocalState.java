package io.asymkv.frontend.local;

import io.asymkv.StoreException;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.Replay;
import io.asymkv.fabric.Request;
import io.asymkv.format.FoldRecord;
import io.asymkv.format.LogRecord;
import io.asymkv.frontend.cache.BlockCache;
import io.asymkv.frontend.cache.BlockRevision;
import io.asymkv.frontend.cache.CachePatcher;
import io.asymkv.frontend.cache.HeapBlock;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.Op;
import io.asymkv.host.Mutex;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A front-end's picture of one partition.
 *
 * <ul>
 *   <li>The view and the overlay together are the partition as of the applied position, which is
 *       never before the view's folded one.
 *   <li>Each cached block is the pool's own from its version up to the published view. So changed
 *       blocks are patched or leave the cache before a view is published, and a late one is checked
 *       on its way in.
 *   <li>An operation enters the overlay before a state says so, and leaves after a view has it.
 * </ul>
 *
 * One lock guards the cache and the move to a new view. A second, which is taken after it and only
 * briefly, guards the overlay and the state, so that writes go on while a fold patches the cache. A
 * point read needs neither: it takes the state, asks the overlay, and only then takes the view in
 * which to search.
 */
public final class LocalState {
  /** A front-end that only writes hears of no folds, and stops applying its own writes here. */
  private static final int MAX_OVERLAY_OPS = 1 << 17;

  /** All that an op log holds, so that a front-end which folds need never fetch its own values. */
  private static final long MAX_OVERLAY_BYTES = 64 << 20;

  /**
   * Where the local state stands.
   *
   * @param applied the end of the last op-log record that it has taken in
   * @param stamp the time of that record
   * @param writesEnd the end of the last one with writes, which a fold has to pass
   * @param backlog the operations in the overlay
   */
  public record State(
      long applied,
      long stamp,
      long writesEnd,
      Catalog catalog,
      View view,
      int backlog,
      long backlogBytes) {}

  /**
   * The position that a fold's replay reached, the blocks for the cache, and those that leave it.
   */
  public record FoldResult(long replayed, List<? extends BlockRevision> blocks, long[] dropped) {
    public static final FoldResult NONE = new FoldResult(0, List.of(), new long[0]);
  }

  private final BlockCache cache;
  private final Consumer<Throwable> onBroken;
  private final Mutex cacheLock = new Mutex();
  private final Mutex logLock = new Mutex();
  private final AppliedLog log = new AppliedLog();
  private final Overlay overlay = log.overlay;
  private final UnappliedWrites unapplied = new UnappliedWrites();

  /** It changes under both locks. */
  private View view = View.NONE;

  private boolean folding;

  private volatile State state = log.stateWith(view);
  private volatile long ownEnd;
  private volatile boolean wantsFolds;
  private volatile boolean knowsOwnWrites = true;
  private volatile @Nullable Throwable broken;
  private volatile Runnable onWrites = () -> {};

  /** Makes an empty local state, with a listener for the error that leaves it useless. */
  public LocalState(BlockCache cache, Consumer<Throwable> onBroken) {
    this.cache = cache;
    this.onBroken = onBroken;
  }

  public State state() {
    return state;
  }

  public BlockCache cache() {
    return cache;
  }

  /** See {@link Overlay#newest}. */
  public Op.@Nullable Write newest(Key key) {
    requireIntact();
    return overlay.newest(key);
  }

  /** The end of this front-end's last committed record, which may not be applied yet. */
  public long ownEnd() {
    return ownEnd;
  }

  /** The operations in the overlay, and this front-end's own that have yet to get there. */
  public long unfolded() {
    return unapplied.ops() + state.backlog();
  }

  /** Notes that a record of this front-end's may be committed without its ever being told. */
  public void markOwnWritesUnknown() {
    knowsOwnWrites = false;
  }

  /** If not, being the only writer no longer makes this state current. */
  public boolean knowsOwnWrites() {
    return knowsOwnWrites;
  }

  public Request.Progress progress(boolean wantsRecords) {
    State now = state;
    return new Request.Progress(now.view().replayed(), now.applied(), wantsRecords, wantsFolds);
  }

  /** Says whether others' folds should patch the cached blocks, instead of costing a fetch each. */
  public void wantFolds(boolean wanted) {
    wantsFolds = wanted;
  }

  /**
   * Says whether a fold of this front-end's rests on the cached images, which nothing else may
   * patch.
   */
  public void setFolding(boolean now) {
    cacheLock.run(() -> folding = now);
  }

  /** Sets what runs when the overlay has grown. */
  public void onWrites(Runnable listener) {
    onWrites = listener;
  }

  /** Sets who hears, under the lock, of each table that a record of any other client writes to. */
  public void onForeignWrite(long client, LongConsumer listener) {
    logLock.run(() -> log.onForeignWrite(client, listener));
  }

  /** Looks at a state and the overlay that belongs to it, while neither can change. */
  public <T> T inspect(BiFunction<State, Overlay, T> inspection) {
    return logLock.get(
        () -> {
          requireIntact();
          return inspection.apply(state, overlay);
        });
  }

  /**
   * Whether {@link #inspect} would have to wait just now, as it may while a scan sorts the overlay.
   */
  public boolean isBusy() {
    return logLock.isHeld();
  }

  /** Returns once no change is half made. */
  public void awaitPendingChange() {
    cacheLock.run(() -> {});
  }

  /** Takes in this front-end's own record, if no other's comes before it. */
  public void acceptOwn(Reply.Appended appended, byte[] payload, int ops) {
    long end = appended.position() + LogRecord.footprint(payload.length);
    change(
        logLock,
        () -> {
          ownEnd = end;
          long applied = log.applied();
          boolean next = applied >= appended.previousEnd() && applied <= appended.position();
          if (next && overlay.size() < MAX_OVERLAY_OPS && overlay.bytes() < MAX_OVERLAY_BYTES) {
            log.apply(appended.position(), appended.time(), payload, 0, false);
            publish();
          } else if (end > applied) {
            unapplied.add(end, ops);
          }
        });
    onWrites.run();
  }

  /** Takes in what a reply brought. Replies may come in any order. */
  public void accept(Reply.Data data) {
    accept(data, FoldResult.NONE);
  }

  /**
   * The same, for the reply to a fold record.
   *
   * @param written what it did. The fold has kept those blocks out of the cache until now, because
   *     the pool had older bytes.
   */
  public void accept(Reply.Data data, FoldResult written) {
    Reply.Header header = data.header();
    State seen = state;
    if (written.blocks().isEmpty()
        && header.replayed() <= seen.view().replayed()
        && data.changes().records().isEmpty()
        && data.changes().recordsFrom() <= seen.applied()) {
      return;
    }

    change(cacheLock, () -> advance(header, data.changes(), written));
    onWrites.run();
  }

  /**
   * A change that is cut short, as when the heap runs out, can be neither shown nor made again: a
   * batch would be partial, or a pop would be folded twice.
   */
  private void change(Mutex lock, Runnable change) {
    lock.run(
        () -> {
          requireIntact();
          try {
            change.run();
          } catch (VirtualMachineError e) {
            if (broken == null) {
              broken = e;
              onBroken.accept(e);
            }
            throw e;
          }
        });
  }

  private void requireIntact() {
    Throwable cause = broken;
    if (cause != null) {
      throw new StoreException(
          "The connection to the store has failed: " + cause + ". Connect anew.", cause);
    }
  }

  private void advance(Reply.Header header, Reply.Changes changes, FoldResult written) {
    List<Replay> replays = new ArrayList<>(changes.replays());
    replays.removeIf(replay -> replay.to() <= view.replayed());
    boolean replayed = header.replayed() > view.replayed();
    View next = replayed ? view.after(header, replays, changes.nameTable()) : view;

    if (replayed && !view.isContinuedBy(replays)) {
      cache.clear();
    }
    install(written, next);
    for (Replay replay : replays) {

      FoldRecord fold = replay.fold();
      if (fold != null && !folding) {
        CachePatcher.apply(fold, replay.to(), cache);
      }
      for (long reference :
          replay.to() == written.replayed() ? written.dropped() : replay.blocks()) {
        cache.removeOlder(reference, replay.to());
      }
    }
    change(
        logLock,
        () -> {
          log.follow(header, changes, next);
          view = next;
          publish();
          if (replayed) {
            overlay.dropBefore(view.folded());
            publish();
          }
        });
  }

  private void install(FoldResult written, View next) {
    for (BlockRevision block : written.blocks()) {
      if (next.isUnchanged(block.reference(), written.replayed(), next.replayed())) {
        cache.replace(block.replayedAt(written.replayed()));
      }
    }
  }

  private void publish() {
    state = log.stateWith(view);
    unapplied.dropUpTo(log.applied());
  }

  /** Offers the cache the blocks of one reply, except those that a replay has changed since. */
  public void offer(List<HeapBlock> blocks) {
    cacheLock.run(
        () -> {
          for (HeapBlock block : blocks) {
            if (view.isUnchanged(block.reference(), block.version(), view.replayed())) {
              cache.offer(block);
            }
          }
        });
  }

  /** Starts or stops remembering what is written, which costs nothing while no transaction runs. */
  public void trackConflicts(boolean start) {
    logLock.run(() -> log.trackConflicts(start));
  }

  /** Whether an applied record from a position on may have written any of the first hashes. */
  public boolean anyWrittenSince(long[] hashes, int count, long position) {
    return logLock.get(() -> log.anyWrittenSince(hashes, count, position));
  }
}
