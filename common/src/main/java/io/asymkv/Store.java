package io.asymkv;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a store. It is thread-safe, and one per process is enough.
 *
 * <p>A write is durable when it returns, and every read sees all writes that returned before it
 * began, in any process. Each call has a deadline, the URL's {@code timeout}. Asynchronous calls
 * block only while too many are under way, and report all errors through their futures.
 */
public interface Store extends AutoCloseable {
  /**
   * Opens a store, with the secret and TLS settings {@linkplain StoreOptions#fromEnvironment of the
   * environment}.
   *
   * @param url {@code file:DIR}, {@code tcp://HOST:PORT} or {@code zk://HOST:PORT/NAME}, with
   *     options such as {@code ?cache=256m&timeout=10s}
   */
  static Store connect(String url) {
    return connect(url, StoreOptions.fromEnvironment());
  }

  /**
   * Opens a store with a secret and TLS settings from code, instead of the environment's.
   *
   * @throws AuthenticationException if a node and this process do not trust each other
   */
  static Store connect(String url, StoreOptions options) {
    return Engines.find().connect(url, options.trust());
  }

  /** Returns the table of that name, and creates it as a B+tree if there is none. */
  Table table(String name);

  /**
   * Returns the table of that name, and creates it with the given kind of index if there is none.
   *
   * @throws InvalidRequestException if the kind is unknown, or the table has another
   */
  Table createTable(String name, String kind);

  /**
   * Returns the queue of that name, and creates it if there is none.
   *
   * @throws InvalidRequestException if the name is a table's or a stack's
   */
  ItemList queue(String name);

  /**
   * Returns the stack of that name, and creates it if there is none.
   *
   * @throws InvalidRequestException if the name is a table's or a queue's
   */
  ItemList stack(String name);

  /**
   * Returns the table of that name, if there is one.
   *
   * @throws InvalidRequestException if the name is a queue's or a stack's
   */
  Optional<Table> findTable(String name);

  /**
   * Returns the queue or stack of that name, if there is one.
   *
   * @throws InvalidRequestException if the name is a table's
   */
  default Optional<ItemList> findList(String name) {
    // If the name is a table's, asking for it as a queue gives the error that says so.
    return lists().stream()
        .filter(list -> list.name().equals(name))
        .findAny()
        .or(() -> findTable(name).map(_ -> queue(name)));
  }

  /** Returns all tables, by name. */
  List<Table> tables();

  /** Returns all queues and stacks, by name. */
  List<ItemList> lists();

  /** Returns the kind of every table, queue and stack, by name. */
  default SortedMap<String, String> catalog() {
    SortedMap<String, String> kinds = new TreeMap<>();
    tables().forEach(table -> kinds.put(table.name(), table.kind()));
    lists().forEach(list -> kinds.put(list.name(), list.kind()));
    return kinds;
  }

  /**
   * Drops a table, a queue or a stack, and says whether there was one. Its space comes back in the
   * background.
   */
  boolean dropTable(String name);

  /** Applies all writes of a batch, or none. */
  void write(Batch batch);

  /** Starts {@link #write}. The batch may be changed or used again as soon as this returns. */
  CompletableFuture<Void> writeAsync(Batch batch);

  /**
   * Runs a serializable transaction and returns its body's result.
   *
   * <p>The body runs again after a conflict, so it should have no other effects. If it throws,
   * nothing is written and the exception reaches the caller. A call from inside a body joins that
   * transaction.
   */
  <T extends @Nullable Object> T transact(Function<Transaction, T> body);

  /**
   * Runs a transaction that only reads, if that takes no waiting, and says whether it has. It is
   * for a thread that must not block, such as an event loop.
   *
   * <p>That takes a read lease, and a cache with all that the body reads. Otherwise, and if the
   * body writes or throws, the answer is no: nothing is written, what the body saw does not count,
   * and the caller turns to {@link #transact} on another thread. The body runs once at most. As in
   * any transaction, a plain call such as {@link Table#put} goes its own way.
   */
  default boolean tryReadLocally(Consumer<Transaction> body) {
    return false;
  }

  /**
   * Starts a short transaction within one partition, which shares its commit with the others that
   * wait there. That is the fast way for many callers to change the same keys.
   *
   * <p>The bodies run one after another on the store's own thread, so none may block. A body sees
   * the writes of those before it, which are not committed yet, and may run again. Nothing but its
   * result may leave it: the future completes once all that the body saw is durable. If it throws,
   * its own writes are taken back and the future has the exception. It is not ordered with the
   * caller's later calls, and does not join a transaction that the caller is in.
   *
   * @param partition see {@link #partitionOf}
   */
  default <T extends @Nullable Object> CompletableFuture<T> transactAsync(
      int partition, Function<Transaction, T> body) {
    return CompletableFuture.supplyAsync(() -> transact(body), Thread::startVirtualThread);
  }

  /** The number of partitions, which never changes. */
  int partitions();

  /** Whether the back-end runs in this process, so that no call ever waits for a network. */
  boolean isEmbedded();

  /**
   * How many mirrors hold every acknowledged write, in the partition that has the fewest. For a
   * {@code zk://} store it asks ZooKeeper, and for any other it is 0.
   */
  int inSyncMirrors();

  /** The partition that holds a key, from 0. */
  int partitionOf(byte[] key);

  /**
   * Verifies every checksum and index, and accounts for every allocated byte. Folding pauses
   * meanwhile, so busy writers may have to wait.
   */
  CheckReport check();

  /**
   * Copies all tables into a new file, while the store serves. Each partition is copied as of one
   * instant.
   */
  void backup(Path file);

  /**
   * Puts a backup into this store, which must have no data. It may have another number of
   * partitions. A file that is cut or altered is refused before anything is written.
   */
  void restore(Path file);

  /** What this connection has done so far. */
  Statistics statistics();

  /** Waits for the writes under way, then gives up this connection's locks and leases. */
  @Override
  void close();
}
