package io.asymkv.frontend.connection;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.StoreException;
import io.asymkv.engine.MetricsListener;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Reply.LeaseGrant;
import io.asymkv.fabric.Request;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Keeps a front-end's lease, on a thread and a connection of its own.
 *
 * <p>One renewal is always waiting at the primary, which answers it early if the grant changes.
 * Each renewal confirms the grant before it, so that grant is in force here before it is sent.
 */
public final class Lease implements AutoCloseable {
  private static final long RETRY_NANOS = SECONDS.toNanos(1);

  /** A lease grant, and when it ends on this host's clock. */
  public record Held(LeaseGrant grant, long untilNanos) {
    public boolean holdsAt(long nanos) {
      return untilNanos - nanos > 0;
    }

    public boolean isSoleWriterAt(long nanos) {
      return grant.soleWriter() && holdsAt(nanos);
    }
  }

  private final PartitionEndpoint endpoint;
  private final Host host;
  private final RetryingConnection connection;
  private final Worker worker;
  private volatile Held held;
  private boolean answered;

  public Lease(PartitionEndpoint endpoint) {
    this.endpoint = endpoint;
    host = endpoint.host();
    connection = new RetryingConnection(endpoint);
    worker = new Worker(host);
    held = new Held(new LeaseGrant(0, 0, 0, false, 0, Reply.LockDuty.NONE, false), host.nanoTime());
  }

  /**
   * Starts renewing.
   *
   * @param ableToFold says whether this front-end may be given the writer lock
   * @param onGrant runs after each new lease grant, and before that is confirmed
   */
  public void start(BooleanSupplier ableToFold, Runnable onGrant, Consumer<Throwable> onFailure) {
    worker.start("asymkv-lease", () -> renew(ableToFold.getAsBoolean(), onGrant), onFailure);
  }

  /** A lease counts from its request's sending, less a tenth for clocks that drift. */
  public static long endOf(long sentAt, long leaseNanos) {
    return sentAt + leaseNanos / 10 * 9;
  }

  public Held current() {
    return held;
  }

  /** Whether nobody else has written lately. That may change at any moment. */
  public boolean isSoleWriter() {
    return held.isSoleWriterAt(host.nanoTime());
  }

  private long renew(boolean ableToFold, Runnable onGrant) {
    Deadline never = Deadline.after(host, Signal.FOREVER);
    try {
      if (connection.connect(never)) {
        long sentAt = host.nanoTime();
        boolean await = answered && held.holdsAt(sentAt + held.grant().leaseNanos() / 2);
        Reply reply =
            connection.send(
                new Request.Renew(held.grant().serial(), await, ableToFold, endpoint.isEmbedded()),
                never);
        answered = reply != null;
        if (reply != null) {
          LeaseGrant grant = RetryingConnection.expect(reply, LeaseGrant.class);
          report(held.grant(), grant);
          held = new Held(grant, endOf(sentAt, grant.leaseNanos()));
          onGrant.run();
          // A primary that is near the end of its own lease grants very short ones. Asking at once
          // would only spin.
          return await || grant.leaseNanos() == 0 ? 0 : MILLISECONDS.toNanos(1);
        }
      }
      return 0;
    } catch (StoreException e) {
      // Callers meet the same refusal on their own connections, and report it.
      return RETRY_NANOS;
    }
  }

  private void report(LeaseGrant last, LeaseGrant next) {
    MetricsListener metrics = endpoint.metrics();
    if (metrics != null
        && (next.epoch() != last.epoch() || next.soleWriter() != last.soleWriter())) {
      metrics.leaseChanged();
    }
  }

  /** Stops renewing, and stops relying on the lease. */
  @Override
  public void close() {
    worker.askToStop();
    connection.close();
    worker.stop();
    held = new Held(held.grant(), host.nanoTime());
  }
}
