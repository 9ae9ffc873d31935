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
 * Makes the folds under one acquisition of the writer lock.
 *
 * <p>Any call may fail with a {@link StoreException} or {@code StaleViewException}. The holder is
 * then of no further use, whatever became of its last fold record: the next one starts from what
 * the primary says. It belongs to the fold loop.
 */
final class FoldRunner {
  private static final long[] NO_BLOCKS = new long[0];

  private final FoldLoop.Context context;
  private final Reaper reaper;
  private final VersionRetention retention;
  private long token;
  private long replayed;

  private final FoldSize size;

  /** It begins with what closed snapshots left, as the last holder may have run out of space. */
  private boolean onlyReleases = true;

  /** Takes over from a grant of the lock, and catches up with all earlier folds. */
  FoldRunner(FoldLoop.Context context, Reply.Locked locked) {
    this.context = context;
    this.retention = new VersionRetention(context.endpoint().host(), this::askForPins);
    this.reaper = new Reaper(context.endpoint().host(), retention::allowsReaping);
    this.size =
        new FoldSize(
            context.local().cache().budgetBytes(), context.endpoint().welcome().maxFoldBytes());
    this.token = locked.token();
    this.replayed = locked.replayed();
    catchUp();
  }

  /** Takes in all that is committed by now. */
  void catchUp() {
    long committed = fetch(NO_BLOCKS, true).header().committed();
    while (context.local().state().applied() < committed) {
      fetch(NO_BLOCKS, true);
    }
  }

  /** Whether there is space to give back. It has a stamp committed if only that is missing. */
  boolean hasReaping() {
    LocalState.State state = context.local().state();
    if (hasUnpinnedBlocks()) {
      return true;
    }
    long dueAt = reaper.dueAt(state.view());
    if (dueAt > state.stamp()
        && dueAt <= context.newestHeader().clockAt(context.endpoint().host().nanoTime())) {
      call(new Request.Stamp(dueAt), Reply.Done.class);
      catchUp();
    }
    return dueAt <= context.local().state().stamp();
  }

  private boolean hasUnpinnedBlocks() {
    View view = context.local().state().view();
    return retention.isDue(
        view, () -> new ViewMemory(context.local(), view, this::fetchBlocks, true));
  }

  /** Folds the oldest operations, and reaps a little. Says whether it committed anything. */
  boolean fold(int mostOps) {
    LocalState local = context.local();
    onlyReleases &= hasUnpinnedBlocks();
    int maxOps = size.ops();
    FoldInput input =
        onlyReleases
            ? FoldInput.none(local.state())
            : local.inspect(
                (state, overlay) -> FoldInput.of(state, overlay, Math.min(maxOps, mostOps)));
    View view = input.view();
    requireOwn(view);
    FoldMemory memory =
        new FoldMemory(
            local, view, this::fetchBlocks, this::askForSlabs, context.endpoint().host());
    Fold fold = new Fold(memory, view);
    int taken = input.ops().size();
    if (!fold.apply(input.ops(), size.limitBytes(taken))) {
      size.shrink(taken);
      return foldAnew(mostOps);
    }
    int maxFreeing = Math.min(maxOps, size.safeOps());
    if (!onlyReleases) {
      reaper.step(fold, input, maxFreeing);
    }
    boolean released = retention.freeOrKeep(memory, view, maxFreeing);
    if (!fold.hasChanges()
        && !released
        && view.folded() >= Math.min(input.folded(), local.state().writesEnd())) {
      return false;
    }
    FoldRecord record = fold.finish(input.folded());
    if (record.payload().length > context.endpoint().welcome().maxFoldBytes()
        && size.shrink(taken)) {
      return foldAnew(mostOps);
    }
    Reply.Data data =
        call(new Request.AppendFold(token++, record, local.progress(false)), Reply.Data.class);
    // The reply may come after later folds by others. Ours is the one that began at our view.
    Reply.Replay own =
        data.changes().replays().stream().filter(r -> r.from() == replayed).findAny().orElse(null);
    replayed = own != null ? own.to() : replayed;
    local.accept(data, own != null ? memory.written(own.to()) : LocalState.FoldResult.NONE);
    size.grow(taken, memory.heldBytes());
    return true;
  }

  /** Abandons a fold for a smaller one. The new fencing token gives its slabs back. */
  private boolean foldAnew(int mostOps) {
    reaper.reset();
    token = call(new Request.Lock(false), Reply.Locked.class).token();
    return fold(mostOps);
  }

  /** Verifies the pool, which holds still for as long as this front-end keeps the lock. */
  CheckReport check() {
    View view = context.local().state().view();
    requireOwn(view);
    Reply.ClaimedSlabs claimedSlabs = call(new Request.ListSlabs(token), Reply.ClaimedSlabs.class);
    Memory pool = new ViewMemory(context.local(), view, this::fetchBlocks, false);
    return new Checker(pool, view, claimedSlabs).run();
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
    Fetcher.Fetched fetched = context.fetcher().fetch(references, wantsRecords, context.deadline());
    context.newestHeader().add(fetched);
    return fetched;
  }

  private List<Integer> askForSlabs(int count) {
    return call(new Request.ReserveSlabs(token, count), Reply.Slabs.class).slabs();
  }

  private Reply.Pinned askForPins(boolean binding) {
    return call(new Request.ListPins(token, binding), Reply.Pinned.class);
  }

  private <R extends Reply> R call(Request request, Class<R> expected) {
    return RetryingConnection.expect(context.call(request), expected);
  }
}
