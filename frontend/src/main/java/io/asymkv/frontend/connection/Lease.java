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
 * Keeps a front-end's lease, on a thread and a link of its own.
 *
 * <p>One renewal is always waiting at the primary, which answers it early if it has news. Each
 * renewal confirms the standing before it, so that standing is in force here before it is sent.
 */
public final class Lease implements AutoCloseable {
  private static final long RETRY_NANOS = SECONDS.toNanos(1);

  /**
   * A standing, and when it ends on this host's clock.
   *
   * @param untilNanos counted from the request's sending, less a tenth for clocks that drift
   */
  public record Held(LeaseGrant grant, long untilNanos) {
    public boolean holdsAt(long nanos) {
      return untilNanos - nanos > 0;
    }

    public boolean isExclusiveAt(long nanos) {
      return grant.exclusive() && holdsAt(nanos);
    }
  }

  private final PartitionEndpoint peer;
  private final Host host;
  private final RetryingConnection link;
  private final Worker worker;
  private volatile Held term;
  private boolean answered;

  public Lease(PartitionEndpoint peer) {
    this.peer = peer;
    host = peer.host();
    link = new RetryingConnection(peer);
    worker = new Worker(host);
    term = new Held(new LeaseGrant(0, 0, 0, false, 0, Reply.LockDuty.NONE), host.nanoTime());
  }

  /**
   * Starts renewing.
   *
   * @param ableToFold says whether this front-end may be given the writer lock
   * @param onGrant runs after each new standing
   */
  public void start(BooleanSupplier ableToFold, Runnable onGrant, Consumer<Throwable> onFailure) {
    worker.start("asymkv-lease", () -> renew(ableToFold.getAsBoolean(), onGrant), onFailure);
  }

  public Held term() {
    return term;
  }

  public boolean isExclusive() {
    return term.isExclusiveAt(host.nanoTime());
  }

  private long renew(boolean ableToFold, Runnable onGrant) {
    Deadline never = Deadline.after(host, Signal.FOREVER);
    try {
      if (link.connect(never)) {
        long sentAt = host.nanoTime();
        boolean await = answered && term.holdsAt(sentAt + term.grant().leaseNanos() / 2);
        Reply reply = link.send(new Request.Renew(term.grant().serial(), await, ableToFold), never);
        answered = reply != null;
        if (reply != null) {
          LeaseGrant grant = RetryingConnection.expect(reply, LeaseGrant.class);
          report(term.grant(), grant);
          term = new Held(grant, sentAt + grant.leaseNanos() / 10 * 9);
          onGrant.run();
          // A primary that is short of authority grants slivers. Asking at once would only spin.
          return await || grant.leaseNanos() == 0 ? 0 : MILLISECONDS.toNanos(1);
        }
      }
      return 0;
    } catch (StoreException e) {
      // Callers meet the same refusal on their own links, and report it.
      return RETRY_NANOS;
    }
  }

  private void report(LeaseGrant last, LeaseGrant next) {
    MetricsListener probe = peer.probe();
    if (probe != null && (next.epoch() != last.epoch() || next.exclusive() != last.exclusive())) {
      probe.leaseChanged();
    }
  }

  /** Stops renewing, and stops relying on the lease. */
  @Override
  public void close() {
    worker.askToStop();
    link.close();
    worker.stop();
    term = new Held(term.grant(), host.nanoTime());
  }
}
