package io.asymkv.frontend.read;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.CallInterruptedException;
import io.asymkv.StoreClosedException;
import io.asymkv.StoreException;
import io.asymkv.UnavailableException;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.Lease;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A front-end's pins at one primary, and how it knows that they hold. It is thread-safe. */
public final class Pins implements AutoCloseable {
  private static final long BRIEF_NANOS = MILLISECONDS.toNanos(250);

  private final Host host;
  private final Lease lease;
  private final long timeoutNanos;
  private final SideRequests sideRequests;
  private final AtomicLong ids = new AtomicLong();
  private volatile boolean closed;

  public Pins(PartitionEndpoint endpoint, Lease lease, long timeoutNanos) {
    this.host = endpoint.host();
    this.lease = lease;
    this.timeoutNanos = timeoutNanos;
    this.sideRequests = new SideRequests(endpoint);
  }

  Pin newPin() {
    return new Pin();
  }

  /**
   * One pin. The primary keeps it for as long as the lease lasts. So once the primary has said that
   * it holds, it does until the end of the lease grant under which that was asked, unless the lease
   * is given up first. After that the primary is asked again.
   */
  final class Pin {
    private final long id = ids.incrementAndGet();
    private final AtomicBoolean released = new AtomicBoolean();
    private volatile Lease.@Nullable Held confirmedIn;

    /** Pins a table from now on. Returns null if this pin came too late, and another must try. */
    Reply.@Nullable Data acquire(long table, Request.Progress progress, Deadline deadline) {
      Reply reply = sideRequests.call(new Request.Pin(id, table, progress), deadline);
      return isLost(reply) ? null : RetryingConnection.expect(reply, Reply.Data.class);
    }

    /** Says whether the version at a position has been pinned all along, and lets the others go. */
    boolean holds(long position) {
      requireOpen();
      Lease.Held confirmed = confirmedIn;
      Lease.Held held = lease.current();
      long now = host.nanoTime();
      if (confirmed != null
          && confirmed.holdsAt(now)
          && held.holdsAt(now)
          && confirmed.grant().epoch() == held.grant().epoch()) {
        return true;
      }
      Reply reply = sideRequests.call(new Request.NarrowPin(id, position), deadline());
      requireOpen();
      if (isLost(reply)) {
        return false;
      }
      RetryingConnection.expect(reply, Reply.Done.class);
      confirmedIn = held;
      return true;
    }

    private void requireOpen() {
      if (closed || released.get()) {
        throw new StoreClosedException("The " + (closed ? "store" : "snapshot") + " is closed.");
      }
    }

    /** Gives the pin up. If the primary does not answer at once, that goes on in the background. */
    void release() {
      if (released.compareAndSet(false, true) && !tryUnpin(Deadline.after(host, BRIEF_NANOS))) {
        host.startBrief(
            () -> {
              while (!tryUnpin(deadline())) {
                Signal.sleep(host, BRIEF_NANOS);
              }
            });
      }
    }

    /** Says whether that settles it. Only a primary that is out of reach is worth another try. */
    private boolean tryUnpin(Deadline deadline) {
      try {
        if (!closed) {
          sideRequests.run(new Request.Unpin(id), deadline);
        }
        return true;
      } catch (StoreException e) {
        return !(e instanceof UnavailableException || e instanceof CallInterruptedException);
      }
    }
  }

  private static boolean isLost(Reply reply) {
    return reply instanceof Reply.Failure failure && failure.cause() == Reply.Cause.POSITION_LOST;
  }

  Deadline deadline() {
    return Deadline.after(host, timeoutNanos);
  }

  /** The pins themselves end with the lease. */
  @Override
  public void close() {
    closed = true;
    sideRequests.close();
  }
}
