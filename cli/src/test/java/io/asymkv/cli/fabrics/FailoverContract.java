package io.asymkv.cli.fabrics;

import static io.asymkv.cli.fabrics.Caller.PATIENCE;
import static io.asymkv.cli.fabrics.PowerCut.key;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Store;
import io.asymkv.Table;
import io.asymkv.backend.pool.DataGrowth;
import io.asymkv.backend.pool.LogSizes;
import io.asymkv.cli.Child;
import io.asymkv.cli.Main;
import io.asymkv.cli.Processes;
import io.asymkv.cluster.CuratorMetadataStore;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.mirror.admin.Admin;
import io.asymkv.mirror.admin.ClusterBootstrap;
import io.asymkv.mirror.admin.Status;
import io.asymkv.mirror.node.Node;
import io.asymkv.mirror.node.NodeServer;
import io.asymkv.mirror.protocol.CopyReport;
import io.asymkv.mirror.protocol.CopyReport.Role;
import io.asymkv.mirror.tcp.TcpOutbound;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Trust;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A one-sided fabric through changes of primary. Node n1 is a process, so that it can be paused and
 * killed.
 */
abstract class FailoverContract {
  private static final byte[] OLD = {1};
  private static final byte[] NEW = {2};

  private final String fabric;
  private final String host;
  private final Duration lease;
  private final Processes processes = new Processes();
  private final Deque<AutoCloseable> opened = new ArrayDeque<>();
  private String url;
  private Admin admin;
  private Child first;

  FailoverContract(String fabric, String host, Duration lease) {
    this.fabric = fabric;
    this.host = host;
    this.lease = lease;
  }

  ProcessBuilder asymkv(String... arguments) {
    return Processes.javaCommand(Main.class, arguments);
  }

  private <T extends AutoCloseable> T own(T resource) {
    opened.push(resource);
    return resource;
  }

  @BeforeEach
  void formACluster(@TempDir Path directory) {
    url =
        "zk://"
            + own(ZooKeeperService.alone(directory.resolve("zk"), new Address("127.0.0.1", 0)))
                .address()
            + "/test";
    own(processes);
    first =
        processes.start(
            asymkv(
                "backend",
                "--dir",
                directory.resolve("n1").toString(),
                "--listen",
                host + ":0",
                "--insecure",
                "--cluster",
                url,
                "--id",
                "n1",
                "--lease",
                lease.toMillis() + "ms"));
    NodeServer second =
        NodeServer.start(
            StoreUrl.parse(url),
            new Node.Settings("n2", NodeRecord.Kind.MIRROR, DataGrowth.LARGEST_LIMIT_BYTES),
            directory.resolve("n2"),
            new NodeServer.Addresses(new Address(host, 0), null, null),
            lease.toNanos(),
            Trust.NONE);
    own(second::halt);
    admin =
        new Admin(
            Host.SYSTEM,
            own(new CuratorMetadataStore(StoreUrl.parse(url), lease.toNanos(), Trust.NONE)),
            TcpOutbound.network(Trust.NONE));
    first.awaitReady();
    new ClusterBootstrap(admin)
        .form(
            new ClusterBootstrap.Plan(1, 2, 1, 2, new LogSizes(1 << 20, 2 << 20)),
            PATIENCE,
            _ -> {});
  }

  @AfterEach
  void stop() throws Exception {
    for (AutoCloseable resource : opened) {
      resource.close();
    }
  }

  private Store connect() {
    return own(Store.connect(url + "?cache=0&timeout=180s&fabric=" + fabric));
  }

  /**
   * The record alone may still list a copy that is about to be dropped, so the copies are asked.
   */
  private void makeFirstThePrimary() {
    first.await(
        "a primary with a mirror in sync",
        () -> {
          Status status = admin.status(false);
          Set<Role> roles =
              status.copies(0).values().stream().map(CopyReport::role).collect(Collectors.toSet());
          return roles.equals(Set.of(Role.PRIMARY, Role.MIRROR))
              && status.state(0) == Status.State.SERVING
              && admin.partition(0).inSyncNodes().size() == 2;
        });
    if (!"n1".equals(admin.partition(0).primary())) {
      admin.switchOver(0, "n1", PATIENCE);
      makeFirstThePrimary();
    }
  }

  @Test
  void aPausedPrimarysMemoryYieldsNoOldValueAndACrashLosesNothing() {
    Store writer = connect();
    Table written = writer.table("table");
    written.put(key(0), OLD);
    assertThat(writer.check().isSound()).isTrue();
    makeFirstThePrimary();
    Table read = connect().table("table");
    // Once the logs are sealed and the reader has heard so, the published header answers all its
    // reads.
    for (int i = 0; i < 10; i++) {
      Signal.sleep(Host.SYSTEM, lease.toNanos() / 50);
      assertThat(read.get(key(0))).isEqualTo(OLD);
    }

    makeFirstThePrimary();
    first.signal("STOP");
    written.put(key(0), NEW);
    assertThat(read.get(key(0))).isEqualTo(NEW);
    assertThat(admin.partition(0).primary()).isEqualTo("n2");

    first.signal("CONT");
    makeFirstThePrimary();
    AtomicInteger acknowledged = new AtomicInteger();
    AtomicInteger enough = new AtomicInteger(Integer.MAX_VALUE);
    CompletableFuture<Long> counted =
        FabricContract.inBackground(
            () -> {
              long count = 0;
              while (acknowledged.get() < enough.get()) {
                count = written.increment(key(-1), 1);
                written.put(key(acknowledged.get() + 1), NEW);
                acknowledged.incrementAndGet();
              }
              return count;
            });
    first.await("writes", () -> acknowledged.get() >= 20 || counted.isDone());
    makeFirstThePrimary();
    first.kill();
    enough.set(acknowledged.get() + 20);

    assertThat(counted.join()).isEqualTo(acknowledged.get());
    for (int i = 0; i <= acknowledged.get(); i++) {
      assertThat(read.get(key(i))).as("key %d", i).isEqualTo(NEW);
    }
    assertThat(admin.partition(0).primary()).isEqualTo("n2");
    assertThat(first.err()).contains("The pool in ", " is on ");
    assertThat(io.asymkv.cli.Invocation.on(url, "status", "--json").succeeds())
        .containsPattern("\"medium\": ?\"(disk|tmpfs)\"");
  }
}
