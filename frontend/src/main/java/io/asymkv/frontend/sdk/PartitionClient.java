package io.asymkv.frontend.sdk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.StoreException;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.cache.BlockCache;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.Lease;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.fold.FoldLoop;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.read.NewestHeader;
import io.asymkv.frontend.read.Pins;
import io.asymkv.frontend.read.ReadLease;
import io.asymkv.frontend.read.Reader;
import io.asymkv.frontend.write.Writer;
import io.asymkv.host.Mutex;

/** A front-end's parts for one partition, put together. */
final class PartitionClient {
  private static final System.Logger LOG = System.getLogger(PartitionClient.class.getName());
  private static final long GOODBYE_NANOS = MILLISECONDS.toNanos(500);

  final PartitionEndpoint endpoint;
  final LocalState local;
  final NewestHeader newestHeader = new NewestHeader();
  final Lease lease;
  final ReadLease readLease;
  final Reader reader;
  final Pins pins;
  final Writer writer;
  final FoldLoop foldLoop;

  private final Mutex closing = new Mutex();
  private boolean closed;

  PartitionClient(
      PartitionEndpoint endpoint, long cacheBytes, long timeoutNanos, boolean readLeases) {
    this.endpoint = endpoint;
    local = new LocalState(new BlockCache(cacheBytes, endpoint.host().randomLong()), this::fail);
    lease = new Lease(endpoint);
    readLease = new ReadLease(endpoint, lease, local, readLeases);
    reader = new Reader(endpoint, lease, readLease, local, newestHeader, timeoutNanos);
    pins = new Pins(endpoint, lease, timeoutNanos);
    writer = new Writer(endpoint, lease, local, timeoutNanos);
    foldLoop = new FoldLoop(endpoint, lease, local, newestHeader);
  }

  /** Reaches the primary, learns the partition's state, and starts the threads. */
  void start() {
    reader.catchUp();
    writer.start(this::fail);
    foldLoop.start(this::fail);
    readLease.start(this::fail);
    lease.start(foldLoop::canFold, this::onGrant, this::fail);
  }

  private void onGrant() {
    readLease.followSession();
    foldLoop.wake();
  }

  /** A thread or the local state has failed. The lease ends too, so that another takes over. */
  void fail(Throwable cause) {
    String message = "The connection to the store has failed: " + cause + ". Connect anew.";
    LOG.log(System.Logger.Level.ERROR, message, cause);
    endpoint.host().start("asymkv-close", () -> close(new StoreException(message, cause)));
  }

  /** Stops all parts, and then tells the primary, so that others need not wait for the lease. */
  void close(StoreException cause) {
    closing.run(
        () -> {
          if (!closed) {
            closed = true;
            writer.close(cause);
            reader.close();
            pins.close();
            foldLoop.close();
            lease.close();
            readLease.close();
            sayGoodbye();
          }
        });
  }

  private void sayGoodbye() {
    Deadline deadline = Deadline.after(endpoint.host(), GOODBYE_NANOS);
    try (RetryingConnection connection = new RetryingConnection(endpoint)) {
      if (connection.connect(deadline)) {
        connection.send(new Request.Goodbye(), deadline);
      }
    } catch (StoreException ignored) {
      // The lease runs out by itself.
    }
  }
}
