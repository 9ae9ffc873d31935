package io.asymkv.frontend.read;

import io.asymkv.Entry;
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
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Linearizable reads of one partition. It is thread-safe. */
public final class Reader implements AutoCloseable {
  /** The staleness of a linearizable read. */
  public static final long CURRENT = 0;

  /** The staleness of a read whose caller checks for itself that it is current. */
  public static final long ANY_AGE = Signal.FOREVER;

  /** The staleness of a linearizable read that throws {@link WouldWaitException} if it must. */
  public static final long CURRENT_IF_LOCAL = -1;

  /** A result, and the state that it is exactly as of. */
  public record AsOf<T>(T value, LocalState.State state) {}

  private final Host host;
  private final LocalState local;
  private final long timeoutNanos;

  /** With two, the primary answers one call while the threads of the other take their blocks. */
  private final List<RetryingConnection> connections;

  private final Fetcher fetcher;
  private final SideRequests sideRequests;
  private final ReadRunner runner;

  public Reader(
      PartitionEndpoint endpoint,
      Lease lease,
      ReadLease readLease,
      LocalState local,
      NewestHeader newestHeader,
      long timeoutNanos) {
    this.host = endpoint.host();
    this.local = local;
    this.timeoutNanos = timeoutNanos;
    this.connections = List.of(new RetryingConnection(endpoint), new RetryingConnection(endpoint));
    this.fetcher = new Fetcher(host, connections, lease, local);
    this.sideRequests = new SideRequests(endpoint);
    this.runner =
        new ReadRunner(
            endpoint, readLease, local, newestHeader, fetcher, sideRequests, timeoutNanos);
  }

  public long roundTrips() {
    return fetcher.roundTrips();
  }

  /** Asks the primary, and returns a state with all that was committed before the call. */
  public LocalState.State catchUp() {
    runner.newCall().catchUp();
    return local.state();
  }

  public Catalog catalog() {
    return runner.run(ReadScope.CATALOG, CURRENT, (call, state) -> state.catalog());
  }

  /** Reads one key, without a lock. The entry has the key's own array. */
  public @Nullable Entry get(TableInfo table, Index index, Key key, long stalenessNanos) {
    return runner.<@Nullable Entry>run(
        new ReadScope(table, List.of(key)),
        stalenessNanos,
        (call, state) -> {
          state.catalog().require(table);
          Op.Write write = local.newest(key);
          return find(call, local.state().view(), write, table, index, key.bytes());
        });
  }

  /** The same, with the state that the result is exactly as of. */
  public AsOf<Optional<Entry>> getAsOf(TableInfo table, Index index, Key key, long stalenessNanos) {
    return runner.run(
        new ReadScope(table, List.of(key)),
        stalenessNanos,
        (call, before) -> {
          before.catalog().require(table);
          LocalState.State state = before;
          Op.Write write = local.newest(key);
          if ((write != null && write.position() >= before.applied())
              || local.state().view().replayed() != before.view().replayed()) {
            List<Op.@Nullable Write> copy = new ArrayList<>(1);
            state = copyOverlay(call, table, overlay -> copy.add(overlay.newest(key)));
            write = copy.getFirst();
          }
          Entry entry = find(call, state.view(), write, table, index, key.bytes());
          return new AsOf<>(Optional.ofNullable(entry), state);
        });
  }

  /** Returns a key's entry, given the last write to it that the overlay had. */
  private static @Nullable Entry find(
      ReadCall call,
      View view,
      Op.@Nullable Write write,
      TableInfo table,
      Index index,
      byte[] key) {
    Memory memory = call.memoryOf(view);
    FoundEntry found;
    if (write != null && write.position() >= view.folded()) {
      found = FoundEntry.of(write);
    } else {
      StoredTable stored = stored(table, view);
      byte[] cell = stored == null ? null : index.get(memory, stored.anchor(), key);
      found = cell == null ? null : FoundEntry.of(key, cell);
    }
    return found != null && found.isLive(call) ? found.load(key, memory) : null;
  }

  /** Reads several keys at one instant. */
  public AsOf<List<@Nullable Entry>> getAll(
      TableInfo table, Index index, List<Key> keys, long stalenessNanos) {
    return runner.run(
        new ReadScope(table, keys),
        stalenessNanos,
        (call, _) -> {
          List<@Nullable FoundEntry> found = new ArrayList<>(keys.size());
          LocalState.State state =
              copyOverlay(
                  call,
                  table,
                  overlay -> {
                    for (Key key : keys) {
                      Op.Write write = overlay.newest(key);
                      found.add(write == null ? null : FoundEntry.of(write));
                    }
                  });
          Memory memory = call.memoryOf(state.view());
          StoredTable stored = stored(table, state.view());
          if (stored != null) {
            searchIndex(memory, index, stored.anchor(), keys, found);
          }
          found.replaceAll(each -> each != null && each.isLive(call) ? each : null);
          return new AsOf<>(FoundEntry.loadAll(found, memory), state);
        });
  }

  /** Fills in the keys that the overlay did not have. */
  private static void searchIndex(
      Memory memory, Index index, long anchor, List<Key> keys, List<@Nullable FoundEntry> found) {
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

  /** Reads up to {@code limit} entries from the beginning of a range. */
  public AsOf<ScanPage> page(
      TableInfo table,
      Index index,
      ScanRange range,
      int limit,
      boolean withValues,
      long stalenessNanos) {
    return runner.run(
        new ReadScope(table, null),
        stalenessNanos,
        (call, _) -> {
          PageReader page = new PageReader(range, index, limit);
          LocalState.State state =
              copyOverlay(
                  call, table, overlay -> page.takeLogged(overlay.sorted(table.id(), index)));
          Memory memory = call.memoryOf(state.view());
          StoredTable stored = stored(table, state.view());
          if (stored != null) {
            page.takeStored(visitor -> range.scan(memory, stored, limit, visitor));
          }
          return new AsOf<>(page.merge(call, memory, withValues), state);
        });
  }

  /** Reads items of a queue or a stack, and its size. */
  public AsOf<Items> items(TableInfo list, ListReader.Wanted wanted, long stalenessNanos) {
    return runner.run(
        new ReadScope(list, null),
        stalenessNanos,
        (call, before) -> {
          View view = before.view();
          ListReader items = new ListReader(list, call.memoryOf(view), stored(list, view));
          LocalState.State state =
              copyOverlay(
                  call,
                  list,
                  overlay -> {
                    if (local.state().view().replayed() != view.replayed()) {
                      throw new StaleViewException();
                    }
                    items.takeLogged(overlay.changeOf(list.id()), wanted);
                  });
          return new AsOf<>(items.load(), state);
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
    return runner.run(
        new ReadScope(table, null),
        ANY_AGE,
        (call, _) -> {
          NavigableMap<byte[], Op.Write> logged = new TreeMap<>(index::compare);
          LocalState.State state =
              copyOverlay(call, table, overlay -> logged.putAll(overlay.sorted(table.id(), index)));
          StoredTable stored = stored(table, state.view());
          long version =
              stored == null ? 0 : index.version(call.memoryOf(state.view()), stored.anchor());
          return new FrozenTable(state, logged, stored, version);
        });
  }

  /** Begins a read for which time stands still at a state's stamp. */
  ReadCall callAsOf(LocalState.State state) {
    ReadCall call = runner.newCall();
    call.standAt(state);
    return call;
  }

  LocalState local() {
    return local;
  }

  /** Copies from the overlay, and returns the state that goes with the copy. */
  private LocalState.State copyOverlay(ReadCall call, TableInfo table, Consumer<Overlay> copy) {
    return local.inspect(
        (state, overlay) -> {
          state.catalog().require(table);
          call.begin(state);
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

  @Override
  public void close() {
    connections.forEach(RetryingConnection::close);
    sideRequests.close();
  }
}
