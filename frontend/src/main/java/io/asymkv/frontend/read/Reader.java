package io.asymkv.frontend.read;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.Entry;
import io.asymkv.engine.MetricsListener;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.Lease;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.local.Catalog;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.local.Overlay;
import io.asymkv.frontend.local.View;
import io.asymkv.frontend.op.Key;
import io.asymkv.frontend.op.Op;
import io.asymkv.frontend.table.StoredTable;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.structure.Index;
import io.asymkv.structure.Memory;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Linearizable reads of one partition. It is thread-safe.
 *
 * <p>A read first runs against the replica as it is. If the front-end is exclusive, that is the
 * answer. Otherwise the read's own fetch, or else one round trip more, shows whether the replica
 * was current, and the read runs again if it was not: this time from blocks that it already has.
 */
public final class Reader implements AutoCloseable {
  /** The staleness of a linearizable read. */
  public static final long CURRENT = 0;

  /** The staleness of a read whose caller checks for itself that it is current. */
  public static final long ANY_AGE = Signal.FOREVER;

  private static final int LOSSES_BEFORE_HOLD = 3;
  private static final long FIRST_HOLD_NANOS = MILLISECONDS.toNanos(50);

  /** A result, and the state that it is exactly as of. */
  public record Exact<T>(T value, LocalState.State state) {}

  private interface Body<T extends @Nullable Object> {
    T run(ReadCall attempt, LocalState.State state);
  }

  private final PartitionEndpoint peer;
  private final Host host;
  private final Lease lease;
  private final LocalState local;
  private final NewestHeader newestHeader;
  private final long timeoutNanos;

  /** With two, the primary answers one call while the threads of the other take their blocks. */
  private final List<RetryingConnection> links;

  private final Fetcher fetcher;
  private final SideRequests sideRequests;

  public Reader(
      PartitionEndpoint peer,
      Lease lease,
      LocalState local,
      NewestHeader newestHeader,
      long timeoutNanos) {
    this.peer = peer;
    this.host = peer.host();
    this.lease = lease;
    this.local = local;
    this.newestHeader = newestHeader;
    this.timeoutNanos = timeoutNanos;
    this.links = List.of(new RetryingConnection(peer), new RetryingConnection(peer));
    this.fetcher = new Fetcher(host, links, lease, local);
    this.sideRequests = new SideRequests(peer);
  }

  public long roundTrips() {
    return fetcher.roundTrips();
  }

  /** Asks the primary, and returns a state with all that was committed before the call. */
  public LocalState.State catchUp() {
    new ReadCall(local, fetcher, newestHeader, Deadline.after(host, timeoutNanos)).catchUp();
    return local.state();
  }

  public Catalog catalog() {
    return run(CURRENT, (attempt, state) -> state.catalog());
  }

  /** Reads one key, without a lock. The entry has the key's own array. */
  public @Nullable Entry get(TableInfo table, Index index, Key key, long stalenessNanos) {
    return this.<@Nullable Entry>run(
        stalenessNanos,
        (attempt, state) -> {
          state.catalog().require(table);
          Op.Write write = local.newest(key);
          View view = local.state().view();
          Memory memory = attempt.memoryOf(view);
          FoundEntry found;
          if (write != null && write.position() >= view.folded()) {
            found = FoundEntry.of(write);
          } else {
            StoredTable stored = stored(table, view);
            byte[] cell = stored == null ? null : index.get(memory, stored.anchor(), key.bytes());
            found = cell == null ? null : FoundEntry.of(key.bytes(), cell);
          }
          return found != null && found.isLive(attempt) ? found.load(key.bytes(), memory) : null;
        });
  }

  /** Reads several keys at one instant. */
  public Exact<List<@Nullable Entry>> getAll(
      TableInfo table, Index index, List<Key> keys, long stalenessNanos) {
    return run(
        stalenessNanos,
        (attempt, _) -> {
          List<@Nullable FoundEntry> found = new ArrayList<>(keys.size());
          LocalState.State state =
              freeze(
                  attempt,
                  table,
                  overlay -> {
                    for (Key key : keys) {
                      Op.Write write = overlay.newest(key);
                      found.add(write == null ? null : FoundEntry.of(write));
                    }
                  });
          Memory memory = attempt.memoryOf(state.view());
          StoredTable stored = stored(table, state.view());
          if (stored != null) {
            searchIndex(memory, index, stored.anchor(), keys, found);
          }
          found.replaceAll(each -> each != null && each.isLive(attempt) ? each : null);
          return new Exact<>(FoundEntry.loadAll(found, memory), state);
        });
  }

  /** Fills in the keys that the overlay did not have. */
  private static void searchIndex(
      Memory memory, Index index, long anchor, List<Key> keys, List<@Nullable FoundEntry> found) {
    if (keys.size() == 1) {
      byte[] key = keys.getFirst().bytes();
      byte[] cell = found.getFirst() == null ? index.get(memory, anchor, key) : null;
      if (cell != null) {
        found.set(0, FoundEntry.of(key, cell));
      }
      return;
    }
    NavigableMap<byte[], List<Integer>> places = new TreeMap<>(index::compare);
    for (int i = 0; i < keys.size(); i++) {
      if (found.get(i) == null) {
        places.computeIfAbsent(keys.get(i).bytes(), _ -> new ArrayList<>(1)).add(i);
      }
    }
    if (places.isEmpty()) {
      return;
    }
    byte[] @Nullable [] cells =
        places.size() == 1
            ? new byte[][] {index.get(memory, anchor, places.firstKey())}
            : index.getAll(memory, anchor, List.copyOf(places.keySet()));
    int at = 0;
    for (Map.Entry<byte[], List<Integer>> place : places.entrySet()) {
      byte[] cell = cells[at++];
      if (cell != null) {
        place.getValue().forEach(i -> found.set(i, FoundEntry.of(place.getKey(), cell)));
      }
    }
  }

  /** Reads up to {@code limit} entries from the beginning of a span. */
  public Exact<ScanPage> page(
      TableInfo table,
      Index index,
      ScanRange span,
      int limit,
      boolean withValues,
      long stalenessNanos) {
    return run(
        stalenessNanos,
        (attempt, _) -> {
          PageReader page = new PageReader(span, index, limit);
          LocalState.State state =
              freeze(attempt, table, overlay -> page.takeLogged(overlay.sorted(table.id(), index)));
          Memory memory = attempt.memoryOf(state.view());
          StoredTable stored = stored(table, state.view());
          if (stored != null) {
            page.takeStored(visitor -> span.scan(memory, stored, limit, visitor));
          }
          return new Exact<>(page.merge(attempt, memory, withValues), state);
        });
  }

  /** Reads items of a queue or a stack, and its size. */
  public Exact<Items> items(TableInfo list, ListReader.Wanted wanted, long stalenessNanos) {
    return run(
        stalenessNanos,
        (attempt, before) -> {
          View view = before.view();
          ListReader items = new ListReader(list, attempt.memoryOf(view), stored(list, view));
          LocalState.State state =
              freeze(
                  attempt,
                  list,
                  overlay -> {
                    if (local.state().view().replayed() != view.replayed()) {
                      throw new StaleViewException();
                    }
                    items.takeLogged(overlay.changeOf(list.id()), wanted);
                  });
          return new Exact<>(items.load(), state);
        });
  }

  /** Freezes a multi-version table, no earlier than a reply's positions and its time. */
  FrozenTable freezeAfter(Reply.Data data, TableInfo table, Index index) {
    local.accept(data);
    if (local.state().applied() < data.header().committed()) {
      catchUp();
    }
    FrozenTable frozen = freezeVersion(table, index);
    if (!frozen.needsStamp(data.header().now())) {
      return frozen;
    }
    sideRequests.run(new Request.Stamp(data.header().now()), Deadline.after(host, timeoutNanos));
    catchUp();
    return freezeVersion(table, index);
  }

  private FrozenTable freezeVersion(TableInfo table, Index index) {
    return run(
        ANY_AGE,
        (attempt, _) -> {
          NavigableMap<byte[], Op.Write> logged = new TreeMap<>(index::compare);
          LocalState.State state =
              freeze(attempt, table, overlay -> logged.putAll(overlay.sorted(table.id(), index)));
          StoredTable stored = stored(table, state.view());
          long version =
              stored == null ? 0 : index.version(attempt.memoryOf(state.view()), stored.anchor());
          return new FrozenTable(state, logged, stored, version);
        });
  }

  /** Begins a read for which time stands still at a state's stamp. */
  ReadCall attemptAsOf(LocalState.State state) {
    ReadCall attempt =
        new ReadCall(local, fetcher, newestHeader, Deadline.after(host, timeoutNanos));
    attempt.trust(state.applied(), state.stamp());
    attempt.begin(state);
    return attempt;
  }

  LocalState local() {
    return local;
  }

  /** Copies from the overlay, and returns the state that goes with the copy. */
  private LocalState.State freeze(ReadCall attempt, TableInfo table, Consumer<Overlay> copy) {
    return local.inspect(
        (state, overlay) -> {
          state.catalog().require(table);
          attempt.begin(state);
          copy.accept(overlay);
          return state;
        });
  }

  /** Returns a table's index, or null if its creation has not been folded yet. */
  private static @Nullable StoredTable stored(TableInfo table, View view) {
    StoredTable stored = view.tables().get(table.id());
    if (stored != null && stored.dropped()) {
      throw table.dropped();
    }
    return stored;
  }

  private <T extends @Nullable Object> T run(long stalenessNanos, Body<T> body) {
    long now = host.nanoTime();
    Deadline deadline = new Deadline(host, now + timeoutNanos);
    ReadCall attempt = new ReadCall(local, fetcher, newestHeader, deadline);
    trustIfPossible(attempt, now, stalenessNanos);
    int losses = 0;
    try {
      while (true) {
        LocalState.State state = local.state();
        boolean current = attempt.isCurrent(state);
        attempt.begin(state);
        try {
          T result = body.run(attempt, state);
          if (current) {
            return result;
          }
          attempt.catchUp();
          if (local.state().applied() == state.applied()) {
            return result;
          }
          continue;
        } catch (StaleViewException e) {
          local.awaitSettled();
          if (++losses >= LOSSES_BEFORE_HOLD) {
            sideRequests.run(
                new Request.HoldFolds(FIRST_HOLD_NANOS << Math.min(8, losses - LOSSES_BEFORE_HOLD)),
                deadline);
          }
        } catch (ReadCall.Undecided near) {
          if (attempt.knowsTheTime()) {
            sideRequests.run(new Request.Stamp(near.deadline), deadline);
            attempt.distrust();
          }
        }
        attempt.catchUp();
        if (deadline.hasPassed()) {
          throw Deadline.giveUp("folds kept changing what the read needed");
        }
      }
    } finally {
      if (losses >= LOSSES_BEFORE_HOLD) {
        sideRequests.tryOnce(new Request.HoldFolds(0));
      }
      MetricsListener probe = peer.probe();
      if (probe != null) {
        probe.read(attempt.hasAsked(), now);
      }
    }
  }

  private void trustIfPossible(ReadCall attempt, long now, long stalenessNanos) {
    Lease.Held term = lease.term();
    NewestHeader.Received seen = newestHeader.newest();
    if (term.isExclusiveAt(now)
        && local.knowsOwnWrites()
        && seen.header().epoch() == term.grant().epoch()) {
      long position = Math.max(term.grant().exclusiveFrom(), local.ownEnd());
      attempt.trust(position, seen.clockAtMost(now));
    } else if (stalenessNanos == ANY_AGE) {
      attempt.trust(local.ownEnd(), seen.clockAtMost(now));
    } else if (now - seen.sentAt() < stalenessNanos) {
      attempt.trust(Math.max(seen.header().committed(), local.ownEnd()), seen.clockAtMost(now));
    }
  }

  @Override
  public void close() {
    links.forEach(RetryingConnection::close);
    sideRequests.close();
  }
}
