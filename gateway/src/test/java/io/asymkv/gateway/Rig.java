package io.asymkv.gateway;

import io.asymkv.Store;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.backend.primary.Primary;
import io.asymkv.backend.server.InProcessFabric;
import io.asymkv.backend.server.LonePartition;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Reply;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Routes;
import io.asymkv.frontend.sdk.Client;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Real back-ends in this process, with as many gateways and clients as a test asks for. */
final class Rig implements AutoCloseable {
  static final LogSizes SMALL_LOGS = new LogSizes(4 << 20, 8 << 20);

  static final int NOWHERE = -1;

  final Semaphore gate = new Semaphore(1);

  /** The partition that says once that it has no space for a delete. */
  final AtomicInteger refuseNextDeleteIn = new AtomicInteger(NOWHERE);

  private final List<LonePartition> partitions = new ArrayList<>();
  private final Deque<Runnable> closers = new ArrayDeque<>();

  Rig(Path directory, int count) {
    this(directory, count, SMALL_LOGS, DataGrowth.LARGEST_LIMIT_BYTES, Primary.DEFAULT_LEASE_NANOS);
  }

  /** One back-end as a {@code file:} URL has it, which is for one front-end. */
  static Rig embedded(Path directory, LogSizes logs, long limitBytes) {
    return new Rig(directory, 1, logs, limitBytes, Signal.FOREVER);
  }

  static Rig embedded(Path directory) {
    return embedded(directory, SMALL_LOGS, DataGrowth.LARGEST_LIMIT_BYTES);
  }

  private Rig(Path directory, int count, LogSizes logs, long limitBytes, long leaseNanos) {
    Host host = Host.SYSTEM;
    for (int i = 0; i < count; i++) {
      LonePartition partition =
          new LonePartition(
              host,
              PoolDirectory.open(
                  directory.resolve("pool" + i),
                  blank -> Pool.format(blank, PoolIdentity.lone(host), logs)),
              limitBytes,
              leaseNanos);
      partitions.add(partition);
      closers.push(partition::close);
    }
  }

  /** Holds appends back while a test has {@link #gate}. */
  private final class Gated implements Fabric {
    private final int partition;
    private final Fabric fabric;

    Gated(int partition, Fabric fabric) {
      this.partition = partition;
      this.fabric = fabric;
    }

    @Override
    public Reply call(Request request, long patienceNanos) throws IOException {
      if (request instanceof Request.Append append) {
        gate.acquireUninterruptibly();
        gate.release();
        if (append.onlyFrees() && refuseNextDeleteIn.compareAndSet(partition, NOWHERE)) {
          return new Reply.Failure(Reply.Cause.NO_SPACE, "The pool is full.");
        }
      }
      return fabric.call(request, patienceNanos);
    }

    @Override
    public void close() {
      fabric.close();
    }
  }

  /** A front-end of its own. */
  Store store() {
    Routes routes =
        new Routes() {
          @Override
          public int partitions() {
            return partitions.size();
          }

          @Override
          public Fabric connect(int partition, long timeoutNanos) {
            return new Gated(
                partition,
                new InProcessFabric(Host.SYSTEM, asked -> partitions.get(asked).primaryOf(0)));
          }

          @Override
          public void close() {}
        };
    Store store = new Client(Host.SYSTEM, routes, 32 << 20, Duration.ofSeconds(60));
    closers.push(store::close);
    return store;
  }

  /** Starts a gateway with a front-end of its own, and returns its port. */
  int gateway() {
    return gateway(store(), null, ClientLimits.STANDARD);
  }

  int gateway(Store store, String secret, ClientLimits allowance) {
    InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    Gateway gateway = new Gateway(store, "default", anyPort, secret, null, allowance);
    closers.push(gateway::close);
    return gateway.address().getPort();
  }

  Wire connect(int port) {
    Wire wire = new Wire(port);
    closers.push(wire::close);
    return wire;
  }

  static void await(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + Duration.ofMinutes(2).toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        throw new AssertionError("Waited in vain until " + what);
      }
      LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
    }
  }

  @Override
  public void close() {
    closers.forEach(Runnable::run);
  }
}
