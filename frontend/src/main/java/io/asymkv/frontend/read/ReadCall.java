package io.asymkv.frontend.read;

import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.local.View;
import io.asymkv.frontend.op.Expiry;
import io.asymkv.host.Host;
import io.asymkv.structure.Memory;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One read, over all its tries. It knows whether the local state is current enough for it, and
 * which entries have expired. It belongs to the reading thread.
 *
 * <p>A read is current once it has seen every record that was committed before it began. A
 * front-end with a read lease knows that from its notices. Any other needs the header of one reply,
 * and takes it from its first fetch if it makes one.
 */
final class ReadCall implements Function<long[], Fetcher.Fetched> {
  private static final long[] NO_BLOCKS = new long[0];
  private static final long UNKNOWN = Long.MAX_VALUE;

  /** An entry's deadline is so near that only the primary can say whether it has passed. */
  static final class ExpiryUndecided extends RuntimeException {
    private static final long serialVersionUID = 1L;

    final long deadline;

    ExpiryUndecided(long deadline) {
      super(null, null, false, false);
      this.deadline = deadline;
    }
  }

  private final LocalState local;
  private final Fetcher fetcher;
  private final NewestHeader newestHeader;
  private final Host host;
  private final long timeoutNanos;

  /** Made when the read first has to wait, since a cached one should look at the clock but once. */
  private @Nullable Deadline deadline;

  /** The op-log position that the local state must have applied. */
  private long required = UNKNOWN;

  /** The partition's clock was not past this at some instant of the read. */
  private long clockBound = UNKNOWN;

  /** A header from which that bound can be worked out, if it is needed. */
  private NewestHeader.@Nullable Received clockSource;

  private long stamp;
  private boolean mayWait = true;
  private boolean asked;
  private boolean fetchedBlocks;
  private @Nullable ViewMemory memory;

  ReadCall(
      LocalState local, Fetcher fetcher, NewestHeader newestHeader, Host host, long timeoutNanos) {
    this.local = local;
    this.fetcher = fetcher;
    this.newestHeader = newestHeader;
    this.host = host;
    this.timeoutNanos = timeoutNanos;
  }

  /** Has it throw {@link WouldWaitException} in place of any wait. */
  void forbidWaiting() {
    mayWait = false;
  }

  boolean mayWait() {
    return mayWait;
  }

  /** Every wait begins with this. */
  Deadline deadline() {
    if (!mayWait) {
      throw new WouldWaitException();
    }
    deadline = deadline != null ? deadline : Deadline.after(host, timeoutNanos);
    return deadline;
  }

  /** Lets the read do without a header, as it is known to be current from a position on. */
  void assumeCurrentFrom(long position, NewestHeader.Received seen) {
    required = position;
    clockSource = seen;
  }

  /** The same, for a read for which time stands still at a state's stamp. */
  void standAt(LocalState.State state) {
    required = state.applied();
    clockBound = state.stamp();
    begin(state);
  }

  /** Takes back what was assumed, so that the read needs a header after all. */
  void assumeNothing() {
    required = UNKNOWN;
    clockBound = UNKNOWN;
    clockSource = null;
  }

  boolean isCurrent(LocalState.State state) {
    return state.applied() >= required;
  }

  /** Asks the primary until the local state is current. */
  void catchUp() {
    while (!isCurrent(local.state())) {
      note(fetcher.fetch(NO_BLOCKS, true, deadline()));
    }
  }

  /** Makes the read wait for all that is committed by now, and tells it the exact time. */
  void refreshTime() {
    required = UNKNOWN;
    note(fetcher.fetchExactTime(deadline()));
  }

  /** Fetches blocks for this read's memory. */
  @Override
  public Fetcher.Fetched apply(long[] references) {
    boolean behind = !isCurrent(local.state());
    Fetcher.Fetched fetched = fetcher.fetch(references, behind, deadline());
    fetchedBlocks = true;
    note(fetched);
    return fetched;
  }

  private void note(Fetcher.Fetched fetched) {
    asked = true;
    newestHeader.add(fetched);
    clockBound = Math.min(clockBound, fetched.header().now());
    // A lease may name a position that is not committed yet, and never will be if the primary dies.
    required = Math.min(required, fetched.header().committed());
  }

  /** Whether the read has waited for the primary. */
  boolean hasAsked() {
    return asked;
  }

  /** Whether it would have had to wait for the primary even under a read lease. */
  boolean hasFetchedBlocks() {
    return fetchedBlocks;
  }

  /** Begins a try, which will find entries that are at least as new as a state. */
  void begin(LocalState.State state) {
    stamp = state.stamp();
  }

  Memory memoryOf(View view) {
    if (memory == null) {
      memory = new ViewMemory(local, view, this, true);
    } else {
      memory.moveTo(view);
    }
    return memory;
  }

  /** Whether an entry with that deadline is there. It is gone once a committed stamp reaches it. */
  boolean isLive(long entryDeadline) {
    if (entryDeadline == Expiry.NEVER || entryDeadline <= stamp) {
      return entryDeadline > stamp;
    }
    if (clockSource != null) {
      clockBound = Math.min(clockBound, clockSource.clockAtMost(host.nanoTime()));
      clockSource = null;
    }
    if (entryDeadline > clockBound) {
      return true;
    }
    throw new ExpiryUndecided(entryDeadline);
  }

  /** Whether the primary has told this read its time, or the lease lets the read work it out. */
  boolean knowsTheTime() {
    return clockBound != UNKNOWN;
  }
}
