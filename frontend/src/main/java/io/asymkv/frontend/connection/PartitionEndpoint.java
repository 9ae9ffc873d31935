package io.asymkv.frontend.connection;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.IncompatibleException;
import io.asymkv.engine.MetricsListener;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Routes;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** What all of a front-end's connections to one partition have in common. It is thread-safe. */
public final class PartitionEndpoint {
  private final Host host;
  private final Routes routes;
  private final int partition;

  /** The id by which the primary knows this front-end. */
  private final long client;

  private volatile Reply.@Nullable Welcome welcome;
  private volatile @Nullable MetricsListener metrics;

  public PartitionEndpoint(Host host, Routes routes, int partition) {
    this.host = host;
    this.routes = routes;
    this.partition = partition;
    this.client = host.randomLong() | 1;
  }

  public Host host() {
    return host;
  }

  public long client() {
    return client;
  }

  /** Null unless somebody wants metrics. */
  public @Nullable MetricsListener metrics() {
    return metrics;
  }

  public void setMetrics(@Nullable MetricsListener next) {
    metrics = next;
  }

  /** What the primary said in reply to the hello. A connection must have connected. */
  public Reply.Welcome welcome() {
    return requireNonNull(welcome);
  }

  /** Only a back-end in this process gives leases that never end. */
  public boolean isEmbedded() {
    return welcome().leaseNanos() == Signal.FOREVER;
  }

  /** A batch of writes that takes only a modest part of the op log, whatever its size. */
  public int maxGroupBytes() {
    return Math.min(1 << 20, welcome().maxRecordBytes() / 8);
  }

  /** How long a connection may stay silent before it counts as dead. */
  long patienceNanos() {
    Reply.Welcome known = welcome;
    return known == null ? SECONDS.toNanos(2) : known.leaseNanos();
  }

  Fabric dial(long timeoutNanos) throws IOException {
    return routes.connect(partition, timeoutNanos);
  }

  Request.Hello hello() {
    return new Request.Hello(client, partition);
  }

  void accept(Reply.Welcome next) throws IOException {
    if (!routes.leadsTo(next.store())) {
      throw new IOException("another store's node answers at the address of the primary");
    }
    Reply.Welcome known = welcome;
    if (known != null && known.store() != next.store()) {
      throw new IncompatibleException(
          "Another store now answers at this address. Connect anew if that is intended.");
    }
    welcome = next;
  }
}
