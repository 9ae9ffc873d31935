package io.asymkv.frontend.read;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.StoreException;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.format.Release;
import io.asymkv.frontend.connection.Deadline;
import io.asymkv.frontend.connection.Lease;
import io.asymkv.frontend.connection.PartitionEndpoint;
import io.asymkv.frontend.connection.RetryingConnection;
import io.asymkv.frontend.local.LocalState;
import io.asymkv.frontend.op.Hashes;
import io.asymkv.frontend.table.TableInfo;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a front-end's read lease while that pays, on a thread and a connection of its own.
 *
 * <ul>
 *   <li>A sole writer holds one on everything, as it gets no notices. Any other holds one on the
 *       tables that {@link ReadDemand} names.
 *   <li>One renewal is always waiting at the primary, which answers it with each new notice. The
 *       next one confirms that, so a grant is in force here before the next renewal is sent.
 *   <li>A renewal that does not say that it holds the last grant gives that up. So the grant is out
 *       of force before such a renewal is sent.
 *   <li>A back-end in this process, or of release 1, gives the sole writer its read lease within
 *       the session's lease grant instead. It has no notices, and is taken back before another
 *       writes.
 * </ul>
 */
public final class ReadLease implements AutoCloseable {
  private static final long RETRY_NANOS = MILLISECONDS.toNanos(100);

  private final PartitionEndpoint endpoint;
  private final Host host;
  private final Lease session;
  private final LocalState local;
  private final boolean enabled;
  private final ReadDemand demand = new ReadDemand();
  private final RetryingConnection connection;
  private final Worker worker;
  private volatile @Nullable HeldReadLease renewed;
  private volatile @Nullable HeldReadLease exclusive;

  // These belong to the thread.
  private long sequence;
  private boolean wantedLastTime;

  public ReadLease(PartitionEndpoint endpoint, Lease session, LocalState local, boolean enabled) {
    this.endpoint = endpoint;
    this.host = endpoint.host();
    this.session = session;
    this.local = local;
    this.enabled = enabled;
    this.connection = new RetryingConnection(endpoint);
    this.worker = new Worker(host);
  }

  public void start(Consumer<Throwable> onFailure) {
    if (enabled && !endpoint.isEmbedded()) {
      local.onForeignWrite(endpoint.client(), demand::noteForeignWrite);
      worker.start("asymkv-read-lease", this::renew, onFailure);
    }
  }

  /** Puts the session's newest lease grant in force. Call it before that is confirmed. */
  public void followSession() {
    Lease.Held held = session.current();
    Reply.LeaseGrant grant = held.grant();
    exclusive =
        enabled && grant.exclusive()
            ? new HeldReadLease(
                grant.epoch(),
                held.untilNanos(),
                host.nanoTime(),
                grant.exclusiveFrom(),
                List.of(),
                null)
            : null;
    if (grant.soleWriter()) {
      worker.wake();
    }
  }

  /** The newest grant, which may have run out. */
  @Nullable HeldReadLease current() {
    HeldReadLease held = renewed;
    return held != null ? held : exclusive;
  }

  /** Whether it is the sole writer, and its cache answers all reads. */
  public boolean isExclusive() {
    HeldReadLease held = current();
    return session.isSoleWriter()
        && held != null
        && held.covers(null)
        && held.holdsAt(host.nanoTime());
  }

  /** Counts a read that needed no block from the primary, under a lease or with none. */
  void noteCachedRead(@Nullable TableInfo table, @Nullable HeldReadLease under) {
    if (under != null) {
      ReadDemand.Counts counts = under.countsOf(table);
      if (counts != null) {
        counts.reads.increment();
      }
    } else if (enabled && table != null && demand.noteUnleasedRead(table.id(), host.nanoTime())) {
      worker.wake();
    }
  }

  private long renew() {
    List<ReadDemand.Counts> tables = session.isSoleWriter() ? null : demand.wanted(host.nanoTime());
    HeldReadLease held = renewed;
    if (held != null && !Objects.equals(held.tables(), tables)) {
      renewed = null;
    }
    boolean wanted = tables == null || !tables.isEmpty();
    local.wantFolds(wanted && session.current().grant().duty() != Reply.LockDuty.KEEP);
    if (!wanted && !wantedLastTime) {
      return Signal.FOREVER;
    }
    wantedLastTime = wanted;
    try {
      Deadline never = Deadline.after(host, Signal.FOREVER);
      boolean holding = renewed != null;
      if (!grantsReadLeases() || !connection.connect(never) || !grantsReadLeases()) {
        renewed = null;
        return RETRY_NANOS;
      }
      HeldReadLease next = ask(holding, tables, never);
      renewed = next;
      // After a refusal the primary waits to hear that the last grant is given up.
      return next != null || holding || !wanted ? 0 : RETRY_NANOS;
    } catch (StoreException e) {
      // Callers meet the same refusal on their own connections, and report it.
      renewed = null;
      return RETRY_NANOS;
    }
  }

  private boolean grantsReadLeases() {
    return endpoint.welcome().release().level() > Release.FIRST.level();
  }

  private @Nullable HeldReadLease ask(
      boolean holding, @Nullable List<ReadDemand.Counts> tables, Deadline deadline) {
    long[] subjects = new long[tables == null ? 0 : tables.size()];
    for (int i = 0; tables != null && i < subjects.length; i++) {
      subjects[i] = Hashes.ofTable(tables.get(i).table);
    }
    Request request =
        new Request.RenewReadLease(
            ++sequence, holding, tables == null, subjects, local.progress(true));
    long sentAt = host.nanoTime();
    if (!(connection.send(request, deadline) instanceof Reply.ReadLeaseGrant grant)
        || grant.leaseNanos() == 0) {
      return null;
    }
    Reply.Data recent = grant.recent();
    if (recent != null) {
      local.accept(recent);
    }
    return new HeldReadLease(
        grant.epoch(),
        Lease.endOf(sentAt, grant.leaseNanos()),
        host.nanoTime(),
        grant.from(),
        grant.notices(),
        tables);
  }

  /** Stops renewing, and stops relying on the lease. The session's lease must be closed first. */
  @Override
  public void close() {
    worker.askToStop();
    connection.close();
    worker.stop();
    renewed = null;
    exclusive = null;
  }
}
