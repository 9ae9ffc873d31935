package io.asymkv.frontend.connection;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.IncompatibleException;
import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.host.Signal;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a partition's primary that is made again whenever it breaks.
 *
 * <p>One thread at a time calls. Any may read one-sidedly, or close it.
 */
public final class RetryingConnection implements AutoCloseable {
  private static final long FIRST_PAUSE_NANOS = MILLISECONDS.toNanos(1);
  private static final long LONGEST_PAUSE_NANOS = MILLISECONDS.toNanos(40);

  private final PartitionEndpoint endpoint;
  private final Signal closing;
  private volatile @Nullable Fabric fabric;
  private volatile boolean greeted;
  private volatile boolean closed;
  private volatile String obstacle = "no reply has come";
  private long pauseNanos;

  public RetryingConnection(PartitionEndpoint endpoint) {
    this.endpoint = endpoint;
    this.closing = new Signal(endpoint.host());
  }

  /** A new connection to the same partition. */
  public RetryingConnection another() {
    return new RetryingConnection(endpoint);
  }

  /** What last kept a request from being answered. */
  public String obstacle() {
    return obstacle;
  }

  /** Sends a request, again and again if need be, until it has a reply other than busy. */
  public Reply call(Request request, Deadline deadline) {
    while (true) {
      Reply reply = connect(deadline) ? send(request, deadline) : null;
      if (reply != null && !(reply instanceof Reply.Busy)) {
        return reply;
      }
      if (!deadline.allowsWaiting()) {
        throw Deadline.giveUp(obstacle);
      }
    }
  }

  /** The same, for a request whose refusal is an error. */
  public <R extends Reply> R call(Request request, Class<R> expected, Deadline deadline) {
    return expect(call(request, deadline), expected);
  }

  /** Returns a reply of the expected kind, or throws what it stands for. */
  public static <R extends Reply> R expect(Reply reply, Class<R> expected) {
    if (expected.isInstance(reply)) {
      return expected.cast(reply);
    }
    throw reply instanceof Reply.Failure failure
        ? failure.toException()
        : new IncompatibleException("The back-end sent a " + reply.getClass().getSimpleName());
  }

  /** Makes one try to connect, after a pause if the last one failed, and says whether it has. */
  public boolean connect(Deadline deadline) {
    if (!greeted) {
      closing.await(Math.min(pauseNanos, deadline.remainingNanos()));
      requireOpen();
      try {
        fabric = endpoint.dial(patienceNanos(deadline));
        requireOpen();
        Reply reply = send(endpoint.hello(), deadline);
        if (reply != null) {
          endpoint.accept(expect(reply, Reply.Welcome.class));
          greeted = true;
        }
      } catch (IOException e) {
        drop(describe(e), deadline);
      } catch (StoreException e) {
        drop(describe(e), deadline);
        throw e;
      }
    }
    return greeted;
  }

  /** Sends a request once, after {@link #connect}. Returns null if its fate is unknown. */
  public @Nullable Reply send(Request request, Deadline deadline) {
    try {
      Reply reply = requireNonNull(fabric).call(request, patienceNanos(deadline));
      if (reply instanceof Reply.Failure failure && failure.cause() == Reply.Cause.NOT_SERVING) {
        drop(failure.message(), deadline);
        return null;
      }
      if (reply instanceof Reply.Busy busy) {
        obstacle = busy.reason();
      }
      pauseNanos = greeted ? 0 : pauseNanos;
      return reply;
    } catch (IOException e) {
      drop(describe(e), deadline);
      return null;
    }
  }

  /** See {@link Fabric#readOneSided}. */
  public Reply.@Nullable Data readOneSided(Request.Read read) {
    Fabric current = fabric;
    return current != null && greeted ? current.readOneSided(read) : null;
  }

  private long patienceNanos(Deadline deadline) {
    return Math.max(
        FIRST_PAUSE_NANOS, Math.min(deadline.remainingNanos(), endpoint.patienceNanos()));
  }

  /** Gives the connection up. A try that the deadline cut short says less than the one before. */
  private void drop(String why, Deadline deadline) {
    if (!deadline.hasPassed()) {
      obstacle = why;
    }
    pauseNanos = Math.clamp(2 * pauseNanos, FIRST_PAUSE_NANOS, LONGEST_PAUSE_NANOS);
    disconnect();
  }

  private void disconnect() {
    greeted = false;
    Fabric current = fabric;
    if (current != null) {
      current.close();
    }
  }

  private static String describe(Exception fault) {
    String message = fault.getMessage();
    return message == null ? fault.toString() : message;
  }

  private void requireOpen() {
    if (closed) {
      throw new StoreClosedException("The store is closed.");
    }
  }

  @Override
  public void close() {
    closed = true;
    closing.raise();
    disconnect();
  }
}
