package io.asymkv.frontend.read;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.host.Mutex;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * The rare requests that a read makes beside its fetches. They may wait at the primary, so each has
 * a connection to itself, and the last one used is kept for the next. It is thread-safe.
 */
final class SideRequests implements AutoCloseable {
  private static final long BRIEF_NANOS = MILLISECONDS.toNanos(100);

  private final PartitionEndpoint endpoint;
  private final Mutex mutex = new Mutex();
  private final Deque<RetryingConnection> idle = new ArrayDeque<>();
  private final Set<RetryingConnection> busy = new LinkedHashSet<>();
  private boolean closed;

  SideRequests(PartitionEndpoint endpoint) {
    this.endpoint = endpoint;
  }

  void run(Request request, Deadline deadline) {
    RetryingConnection.expect(call(request, deadline), Reply.Done.class);
  }

  Reply call(Request request, Deadline deadline) {
    RetryingConnection connection = mutex.get(this::borrow);
    try {
      return connection.call(request, deadline);
    } finally {
      mutex.run(
          () -> {
            busy.remove(connection);
            if (idle.size() >= 4) {
              connection.close();
            } else {
              idle.addFirst(connection);
            }
          });
    }
  }

  private RetryingConnection borrow() {
    if (closed) {
      throw new StoreClosedException("The store is closed.");
    }
    RetryingConnection connection =
        idle.isEmpty() ? new RetryingConnection(endpoint) : idle.removeFirst();
    busy.add(connection);
    return connection;
  }

  /** Sends a request whose effect would come about by itself in a while. */
  void tryOnce(Request request) {
    try {
      run(request, Deadline.after(endpoint.host(), BRIEF_NANOS));
    } catch (StoreException ignored) {
      // It will, then.
    }
  }

  @Override
  public void close() {
    mutex.run(
        () -> {
          closed = true;
          idle.forEach(RetryingConnection::close);
          busy.forEach(RetryingConnection::close);
        });
  }
}
