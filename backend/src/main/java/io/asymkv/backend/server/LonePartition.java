package io.asymkv.backend.server;

import static java.util.concurrent.TimeUnit.MINUTES;

import io.asymkv.IncompatibleException;
import io.asymkv.StoreException;
import io.asymkv.UnavailableException;
import io.asymkv.backend.medium.Media;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.backend.primary.Primary;
import io.asymkv.backend.primary.Replication;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Routes;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A pool that has no other copies, with its primary. */
public final class LonePartition implements Partitions, Routes {
  private final Host host;
  private final Pool pool;
  private final Primary primary;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Opens a directory's pool, and makes one of a level if the directory is missing or empty. */
  public static LonePartition open(Path directory, long limitBytes, long leaseNanos, int level) {
    Host host = Host.SYSTEM;
    Media media =
        PoolDirectory.open(
            directory,
            blank -> Pool.format(blank, PoolIdentity.lone(host), LogSizes.STANDARD, level));
    return new LonePartition(host, media, limitBytes, leaseNanos);
  }

  /**
   * Recovers a pool, waits out the leases that its last primary left, and begins a new epoch.
   *
   * @param leaseNanos {@link Signal#FOREVER} if only a front-end in this process will connect
   */
  public LonePartition(Host host, Media media, long limitBytes, long leaseNanos) {
    long lockedAt = host.nanoTime();
    this.host = host;
    this.pool = Pool.open(host, media, limitBytes);
    try {
      if (pool.identity().clustered()) {
        throw new IncompatibleException(
            "The pool belongs to a cluster, and must not be served alone. Reach it through zk://.");
      }
      // With no other copy to differ from, whatever this one holds is the log.
      pool.commits().waitFor(List.of());
      pool.commits().advance();
      pool.replayCommitted();
      Signal.sleep(host, lockedAt + pool.leaseNanos() - host.nanoTime());
      pool.beginEpoch(pool.epochs().current() + 1, leaseNanos == Signal.FOREVER ? 0 : leaseNanos);
    } catch (RuntimeException e) {
      pool.close();
      throw e instanceof UncheckedIOException ? new StoreException(e.getMessage() + ".", e) : e;
    }
    this.primary = Primary.start(host, pool, Replication.NONE, leaseNanos, host.wallMillis());
    warnIfAheadOfTheClock();
  }

  /** With one clock, a jump shows only once it has been put right. */
  private void warnIfAheadOfTheClock() {
    long wallMillis = host.wallMillis();
    if (primary.time() - wallMillis > MINUTES.toMillis(1)) {
      System.getLogger(LonePartition.class.getName())
          .log(
              System.Logger.Level.WARNING,
              "The store's time is %s, and this machine's %s. If the machine is right, see 'A clock is wrong' in the runbook."
                  .formatted(
                      Instant.ofEpochMilli(primary.time()), Instant.ofEpochMilli(wallMillis)));
    }
  }

  public Pool pool() {
    return pool;
  }

  @Override
  public @Nullable Primary primaryOf(int partition) {
    return partition == 0 ? primary : null;
  }

  @Override
  public int partitions() {
    return 1;
  }

  @Override
  public Fabric connect(int partition, long timeoutNanos) {
    if (pool.failure().isDone()) {
      // Nobody else can restart a back-end in this process, so there is nothing to wait for.
      StoreException cause = pool.failure().join();
      throw new UnavailableException(String.valueOf(cause.getMessage()));
    }
    return new InProcessFabric(host, this);
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      pool.close(primary.resign());
    }
  }
}
