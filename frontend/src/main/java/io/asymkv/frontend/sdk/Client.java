package io.asymkv.frontend.sdk;

import io.asymkv.Batch;
import io.asymkv.CheckReport;
import io.asymkv.InvalidRequestException;
import io.asymkv.ItemList;
import io.asymkv.Statistics;
import io.asymkv.Store;
import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.Table;
import io.asymkv.Transaction;
import io.asymkv.UnavailableException;
import io.asymkv.engine.Metered;
import io.asymkv.engine.MetricsListener;
import io.asymkv.fabric.Routes;
import io.asymkv.fabric.RoutesProvider;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.frontend.backup.Backup;
import io.asymkv.frontend.backup.Restore;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.read.Reader;
import io.asymkv.frontend.table.Kinds;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.frontend.write.Writer;
import io.asymkv.host.Host;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A {@link Store}: one front-end, with its parts for each partition. */
public final class Client implements Store, Metered {
  private final Host host;
  private final Routes routes;
  private final long timeoutNanos;
  private final List<PartitionClient> partitions = new ArrayList<>();
  private final Completions completions;
  private final Tables tables;
  private final Transactor transactor;
  private final List<Combiner> combiners = new ArrayList<>();
  private final Set<LogWatch> watches = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Connects with the environment's secret and TLS settings. */
  public static Client connect(String text) {
    return connect(text, Trust.of(System.getenv()));
  }

  public static Client connect(String text, Trust trust) {
    StoreUrl url = StoreUrl.parse(text);
    return new Client(
        Host.SYSTEM, routesTo(url, trust), url.cacheBytes(), url.timeout(), url.readLeases());
  }

  /** Opens the routes to the store at a URL, through whichever module serves its scheme. */
  public static Routes routesTo(StoreUrl url, Trust trust) {
    for (RoutesProvider provider :
        ServiceLoader.load(RoutesProvider.class, Client.class.getClassLoader())) {
      if (provider.scheme().equals(url.scheme())) {
        return provider.open(url, trust);
      }
    }
    throw new InvalidRequestException(
        url.scheme().equals("file")
            ? "A file: store needs io.asymkv:asymkv-backend on the class path."
            : "The scheme '" + url.scheme() + "' is unknown. Use file:, tcp:// or zk://.");
  }

  /** Connects over routes, which it takes over. */
  public Client(Host host, Routes routes, long cacheBytes, Duration timeout) {
    this(host, routes, cacheBytes, timeout, true);
  }

  public Client(Host host, Routes routes, long cacheBytes, Duration timeout, boolean readLeases) {
    this.host = host;
    this.routes = routes;
    this.timeoutNanos = timeout.toNanos();
    this.completions = new Completions(host, timeoutNanos);
    this.tables = new Tables(partitions);
    this.transactor = new Transactor(this);
    try {
      int count = routes.partitions();
      for (int i = 0; i < count; i++) {
        partitions.add(
            new PartitionClient(
                new PartitionEndpoint(host, routes, i),
                cacheBytes / count,
                timeoutNanos,
                readLeases));
        combiners.add(new Combiner(this, partitions.getLast()));
        partitions.getLast().start();
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  @Override
  public void setMetrics(@Nullable MetricsListener listener) {
    partitions.forEach(partition -> partition.endpoint.setMetrics(listener));
  }

  Host host() {
    return host;
  }

  Deadline deadline() {
    return Deadline.after(host, timeoutNanos);
  }

  Completions completions() {
    return completions;
  }

  Transactor transactor() {
    return transactor;
  }

  /** Runs a short body, as part of the caller's transaction, or else of one that others share. */
  <T extends @Nullable Object> T combine(
      int partition, Runnable prefetch, Function<Transaction, T> body) {
    open();
    return transactor.isRunning()
        ? transactor.run(body)
        : combiners.get(partition).call(prefetch, body);
  }

  Set<LogWatch> watches() {
    return watches;
  }

  /** The partitions, unless the store is closed. */
  List<PartitionClient> open() {
    if (closed.get()) {
      throw new StoreClosedException("The store is closed.");
    }
    return partitions;
  }

  PartitionClient partition(byte[] key) {
    return open().get(partitionOf(key));
  }

  /** Returns this store's own handle behind a table. */
  TableHandle own(Table table) {
    if (table instanceof TableHandle handle && handle.belongsTo(this)) {
      return handle;
    }
    throw new InvalidRequestException("The table '" + table.name() + "' is another Store's.");
  }

  ListHandle own(ItemList list) {
    if (list instanceof ListHandle handle && handle.belongsTo(this)) {
      return handle;
    }
    throw new InvalidRequestException(
        "The %s '%s' is another Store's.".formatted(list.kind(), list.name()));
  }

  private Table handle(TableInfo info) {
    if (info.isList()) {
      throw info.isNot("table");
    }
    return new TableHandle(this, info, Reader.CURRENT);
  }

  @Override
  public Table table(String name) {
    open();
    return handle(tables.findOrCreate(name, Kinds.DEFAULT));
  }

  @Override
  public ItemList queue(String name) {
    return list(name, Kinds.QUEUE);
  }

  @Override
  public ItemList stack(String name) {
    return list(name, Kinds.STACK);
  }

  private ItemList list(String name, String kind) {
    open();
    TableInfo list = tables.findOrCreate(name, kind);
    if (!list.kind().equals(kind)) {
      throw list.isNot(kind);
    }
    return new ListHandle(this, list);
  }

  @Override
  public Table createTable(String name, String kind) {
    open();
    TableInfo table = tables.findOrCreate(name, Kinds.named(kind).kind());
    if (!table.kind().equals(kind)) {
      throw new InvalidRequestException(
          "The table '%s' exists already, as a %s. Drop it first, or choose another name."
              .formatted(name, table.kind()));
    }
    return handle(table);
  }

  @Override
  public Optional<Table> findTable(String name) {
    open();
    return Optional.ofNullable(tables.find(name)).map(this::handle);
  }

  @Override
  public Optional<ItemList> findList(String name) {
    open();
    TableInfo found = tables.find(name);
    if (found != null && !found.isList()) {
      throw found.isNot(Kinds.QUEUE);
    }
    return Optional.ofNullable(found).map(list -> new ListHandle(this, list));
  }

  @Override
  public SortedMap<String, String> catalog() {
    open();
    SortedMap<String, String> kinds = new TreeMap<>();
    tables.list().forEach(info -> kinds.put(info.name(), info.kind()));
    return kinds;
  }

  @Override
  public List<Table> tables() {
    open();
    return tables.list().stream().filter(info -> !info.isList()).map(this::handle).toList();
  }

  @Override
  public List<ItemList> lists() {
    open();
    return tables.list().stream()
        .filter(TableInfo::isList)
        .<ItemList>map(info -> new ListHandle(this, info))
        .toList();
  }

  @Override
  public boolean dropTable(String name) {
    open();
    return tables.drop(name);
  }

  @Override
  public void write(Batch batch) {
    Batches.send(this, batch, Writer::write);
  }

  @Override
  public CompletableFuture<Void> writeAsync(Batch batch) {
    return completions.write(
        listener -> {
          if (!Batches.send(this, batch, (writer, draft) -> writer.writeAsync(draft, listener))) {
            listener.done(null);
          }
        });
  }

  @Override
  public <T extends @Nullable Object> T transact(Function<Transaction, T> body) {
    open();
    return transactor.run(body);
  }

  @Override
  public boolean tryReadLocally(Consumer<Transaction> body) {
    return transactor.tryReadLocally(body);
  }

  @Override
  public <T extends @Nullable Object> CompletableFuture<T> transactAsync(
      int partition, Function<Transaction, T> body) {
    if (partition < 0 || partition >= partitions.size()) {
      return CompletableFuture.failedFuture(
          new InvalidRequestException(
              "There is no partition %d. Take the number from partitionOf(key)."
                  .formatted(partition)));
    }
    Combiner combiner = combiners.get(partition);
    return completions.transact(combiner.submitted, listener -> combiner.submit(body, listener));
  }

  @Override
  public int partitions() {
    return partitions.size();
  }

  @Override
  public boolean isEmbedded() {
    return partitions.getFirst().endpoint.isEmbedded();
  }

  @Override
  public int inSyncMirrors() {
    try {
      int fewest = Integer.MAX_VALUE;
      for (int partition = 0; partition < open().size(); partition++) {
        fewest = Math.min(fewest, routes.inSyncMirrors(partition));
      }
      return fewest;
    } catch (IOException e) {
      throw new UnavailableException("Cannot count the mirrors: " + e.getMessage());
    }
  }

  @Override
  public int partitionOf(byte[] key) {
    return Hashes.partitionOf(key, partitions.size());
  }

  @Override
  public CheckReport check() {
    return Checks.run(this);
  }

  @Override
  public void backup(Path file) {
    // Listing the tables gives every partition its share of each.
    tables();
    List<Backup.Source> sources =
        open().stream().map(each -> new Backup.Source(each.endpoint, each.reader)).toList();
    Backup.take(sources, file, timeoutNanos);
  }

  @Override
  public void restore(Path file) {
    Restore.into(this, this::letOwnFoldsCatchUp, file);
  }

  private void letOwnFoldsCatchUp() {
    try {
      if (partitions.stream().allMatch(partition -> partition.lease.isSoleWriter())) {
        awaitFolded();
      }
    } catch (UnavailableException slow) {
      // The primary's own limit on the backlog still holds.
    }
  }

  /** For benchmarks: folds so many operations at a time. */
  public void foldInBatchesOf(int ops) {
    open().forEach(partition -> partition.foldLoop.pacing().setFoldSize(ops));
  }

  /** For benchmarks of a lone front-end: returns once its committed writes are in the indexes. */
  public void awaitFolded() {
    open().forEach(partition -> partition.foldLoop.pacing().awaitFolded(deadline()));
  }

  @Override
  public Statistics statistics() {
    return new Counters(partitions);
  }

  @Override
  public void close() {
    if (!closed.get() && !transactor.isRunning()) {
      combiners.forEach(Combiner::drain);
    }
    if (closed.compareAndSet(false, true)) {
      // Closing must not be cut short, and files must not be closed by an interrupt.
      boolean interrupted = Thread.interrupted();
      try (routes) {
        watches.forEach(LogWatch::close);
        partitions.forEach(partition -> partition.writer.drain());
        StoreException cause = new StoreClosedException("The store is closed.");
        partitions.forEach(partition -> partition.close(cause));
        combiners.forEach(Combiner::close);
      } finally {
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    }
  }
}
