package io.asymkv.frontend.fold;

import io.asymkv.CheckReport;
import io.asymkv.UnavailableException;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.format.FoldRecord;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.local.View;
import io.asymkv.frontend.read.Fetcher;
import io.asymkv.frontend.read.ViewMemory;
import io.asymkv.structure.Memory;
import java.util.List;

/**
 * One holding of the writer lock, and the folds made under it.
 *
 * <p>Any call may fail with a {@link StoreException} or {@link Overtaken}. The tenure is then over,
 * whatever became of its last transaction: the next one starts from what the primary says. It
 * belongs to the folding thread.
 */
final class LockHolder {
  /** An operation pins up to 8 KiB, so a large fold takes a quarter of the cache's size again. */
  private static final int CACHE_BYTES_PER_OP = 32 << 10;

  private static final long[] NO_BLOCKS = new long[0];

  private final FoldLoop.Parts parts;
  private final Reaper reaper;
  private final VersionRetention retention;
  private long token;
  private long replayed;

  /** Halved while transactions come out too large for the mem log. */
  private int maxOps;

  private final int heapBoundOps;

  /**
   * It begins with what closed snapshots have left, as the last one may have ended for want of it.
   */
  private boolean onlyReleases = true;

  /** Takes over from a grant of the lock, and catches up with all earlier folds. */
  LockHolder(FoldLoop.Parts parts, Reply.Locked locked) {
    this.parts = parts;
    this.retention = new VersionRetention(parts.peer().host(), this::askForPins);
    this.reaper = new Reaper(parts.peer().host(), retention::allowsReaping);
    this.heapBoundOps =
        Math.clamp(parts.local().cache().budgetBytes() / CACHE_BYTES_PER_OP, 1024, 8192);
    this.maxOps = heapBoundOps;
    this.token = locked.token();
    this.replayed = locked.replayed();
    catchUp();
  }

  /** Takes in all that is committed by now. */
  void catchUp() {
    long committed = fetch(NO_BLOCKS, true).header().committed();
    while (parts.local().state().applied() < committed) {
      fetch(NO_BLOCKS, true);
    }
  }

  /** Whether there is space to give back. It has a stamp committed if only that is missing. */
  boolean hasReaping() {
    LocalState.State state = parts.local().state();
    if (hasUnpinnedBlocks()) {
      return true;
    }
    long dueAt = reaper.dueAt(state.view());
    if (dueAt > state.stamp()
        && dueAt <= parts.newestHeader().clockAt(parts.peer().host().nanoTime())) {
      call(new Request.Stamp(dueAt), Reply.Done.class);
      catchUp();
    }
    return dueAt <= parts.local().state().stamp();
  }

  private boolean hasUnpinnedBlocks() {
    View view = parts.local().state().view();
    return retention.isDue(
        view, () -> new ViewMemory(parts.local(), view, this::fetchBlocks, true));
  }

  /** Folds the oldest operations, and reaps a little. Says whether it committed anything. */
  boolean fold(int mostOps) {
    LocalState local = parts.local();
    onlyReleases &= hasUnpinnedBlocks();
    FoldInput slice =
        onlyReleases
            ? FoldInput.none(local.state())
            : local.inspect(
                (state, overlay) -> FoldInput.of(state, overlay, Math.min(maxOps, mostOps)));
    View view = slice.view();
    requireOwn(view);
    FoldMemory memory =
        new FoldMemory(local, view, this::fetchBlocks, this::askForSlabs, parts.peer().host());
    Fold fold = new Fold(memory, view);
    fold.apply(slice.ops());
    if (!onlyReleases) {
      reaper.step(fold, slice, maxOps);
    }
    boolean released = retention.settle(memory, view, maxOps);
    if (!fold.hasChanges()
        && !released
        && view.folded() >= Math.min(slice.folded(), local.state().writesEnd())) {
      return false;
    }
    FoldRecord transaction = fold.finish(slice.folded());
    if (transaction.payload().length > parts.peer().welcome().maxFoldBytes() && maxOps > 1) {
      maxOps = Math.max(1, Math.min(maxOps, Math.max(slice.ops().size(), 64)) / 2);
      reaper.reset();
      relock();
      return fold(mostOps);
    }
    Reply.Data data =
        call(new Request.AppendFold(token++, transaction, local.known(false)), Reply.Data.class);
    // The reply may come after later folds by others. Ours is the one that began at our view.
    Reply.Replay own =
        data.changes().replays().stream().filter(r -> r.from() == replayed).findAny().orElse(null);
    replayed = own != null ? own.to() : replayed;
    local.accept(data, own != null ? memory.written(own.to()) : LocalState.Written.NONE);
    maxOps = Math.min(heapBoundOps, maxOps + Math.ceilDiv(maxOps, 8));
    return true;
  }

  /** Gets a new fence, which gives the slabs of an abandoned fold back. */
  private void relock() {
    token = call(new Request.Lock(false), Reply.Locked.class).token();
  }

  /** Verifies the pool, which holds still for as long as this front-end keeps the lock. */
  CheckReport check() {
    View view = parts.local().state().view();
    requireOwn(view);
    Reply.ClaimedSlabs inventory = call(new Request.ListSlabs(token), Reply.ClaimedSlabs.class);
    Memory pool = new ViewMemory(parts.local(), view, this::fetchBlocks, false);
    return new Checker(pool, view, inventory).run();
  }

  private void requireOwn(View view) {
    if (view.replayed() != replayed) {
      throw new UnavailableException("Another front-end has folded meanwhile.");
    }
  }

  private Fetcher.Fetched fetchBlocks(long[] references) {
    return fetch(references, false);
  }

  private Fetcher.Fetched fetch(long[] references, boolean wantsRecords) {
    Fetcher.Fetched fetched = parts.fetcher().fetch(references, wantsRecords, parts.deadline());
    parts.newestHeader().add(fetched);
    return fetched;
  }

  private List<Integer> askForSlabs(int count) {
    return call(new Request.ReserveSlabs(token, count), Reply.Slabs.class).slabs();
  }

  private Reply.Pinned askForPins(boolean binding) {
    return call(new Request.ListPins(token, binding), Reply.Pinned.class);
  }

  private <R extends Reply> R call(Request request, Class<R> expected) {
    return RetryingConnection.expect(parts.call(request), expected);
  }
}
