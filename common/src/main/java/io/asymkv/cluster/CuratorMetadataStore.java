package io.asymkv.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.asymkv.AuthenticationException;
import io.asymkv.InvalidRequestException;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.framework.api.transaction.CuratorOp;
import org.apache.curator.retry.RetryNTimes;
import org.apache.curator.utils.ZKPaths;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.WatchedEvent;
import org.apache.zookeeper.Watcher;
import org.apache.zookeeper.ZooKeeper;
import org.apache.zookeeper.client.ConnectStringParser;
import org.apache.zookeeper.client.HostProvider;
import org.apache.zookeeper.client.StaticHostProvider;
import org.apache.zookeeper.data.Stat;
import org.jspecify.annotations.Nullable;

/**
 * Records in a real ZooKeeper, under the cluster's name. Curator renews the connection and the
 * session. No record is ephemeral, so a lost session loses nothing.
 */
public final class CuratorMetadataStore implements MetadataStore {
  /** The session timeout for those who hold no lease. */
  public static final long VISITOR_NANOS = SECONDS.toNanos(6);

  private static final String CLOCK = "clock";
  private static final Pattern LOCATION = Pattern.compile("([^/]+)((?:/\\w[\\w.-]*)+)/?");

  /** Equal for one listener, so that ZooKeeper keeps one watch however often it is set. */
  private record ChangeWatcher(Runnable listener) implements Watcher {
    @Override
    public void process(WatchedEvent event) {
      listener.run();
    }
  }

  static {
    // ZooKeeper's client logs through SLF4J, which scolds a program that has chosen no provider.
    String providers = "META-INF/services/org.slf4j.spi.SLF4JServiceProvider";
    if (CuratorMetadataStore.class.getClassLoader().getResource(providers) == null) {
      System.getProperties().putIfAbsent("slf4j.internal.verbosity", "ERROR");
    }
  }

  private final String servers;
  private final String root;
  private final RecordAcl acl;
  private final CuratorFramework curator;

  /** Whether the records have yet to be seen closed to others. */
  private volatile boolean unverified;

  /** Starts connecting, and does not wait for it. */
  public CuratorMetadataStore(StoreUrl url, long sessionNanos, Trust trust) {
    Matcher location = LOCATION.matcher(url.location());
    if (!url.scheme().equals("zk") || !location.matches()) {
      throw new InvalidRequestException(
          "'%s:%s' is not a cluster's URL. Write zk://HOST:PORT/NAME, like zk://127.0.0.1:2181/demo."
              .formatted(url.scheme(), (url.scheme().equals("file") ? "" : "//") + url.location()));
    }
    servers = location.group(1);
    root = location.group(2) + "/";
    Stream.of(servers.split(",", -1)).forEach(Address::parse);
    int millis = (int) NANOSECONDS.toMillis(sessionNanos);
    acl = new RecordAcl(location.group(2), trust.secret());
    CuratorFrameworkFactory.Builder builder = CuratorFrameworkFactory.builder();
    byte[] login = acl.login();
    if (login != null) {
      builder.authorization(RecordAcl.SCHEME, login);
      unverified = true;
    }
    curator =
        builder
            .connectString(servers)
            .zookeeperFactory(EagerHostProvider::newClient)
            .sessionTimeoutMs(millis)
            .connectionTimeoutMs(millis)
            // Callers retry, since a lease counts from the sending of the write that succeeded.
            .retryPolicy(new RetryNTimes(0, 0))
            // The servers' own idea of their addresses may not work from here.
            .ensembleTracker(false)
            .defaultData(new byte[0])
            .build();
    curator.start();
  }

  @Override
  public @Nullable Versioned<byte[]> read(String path, @Nullable Runnable onChange)
      throws IOException {
    return this.<@Nullable Versioned<byte[]>>call(
        () -> {
          Stat stat = new Stat();
          try {
            var reader = curator.getData().storingStatIn(stat);
            byte[] value =
                (onChange == null ? reader : reader.usingWatcher(new ChangeWatcher(onChange)))
                    .forPath(root + path);
            return new Versioned<>(value, stat.getVersion());
          } catch (KeeperException.NoNodeException e) {
            if (onChange != null) {
              curator.checkExists().usingWatcher(new ChangeWatcher(onChange)).forPath(root + path);
            }
            return null;
          }
        });
  }

  @Override
  public List<String> list(String path) throws IOException {
    return call(
        () -> {
          try {
            return curator.getChildren().forPath(root + path).stream().sorted().toList();
          } catch (KeeperException.NoNodeException e) {
            return List.of();
          }
        });
  }

  @Override
  public boolean write(List<Write> writes) throws IOException {
    return call(
        () -> {
          List<CuratorOp> operations = new ArrayList<>();
          for (Write write : writes) {
            operations.add(prepare(write));
          }
          try {
            curator.transaction().forOperations(operations);
            return true;
          } catch (KeeperException.BadVersionException
              | KeeperException.NoNodeException
              | KeeperException.NodeExistsException e) {
            return false;
          }
        });
  }

  private CuratorOp prepare(Write write) throws Exception {
    String path = root + write.path();
    if (write.version() != ABSENT) {
      var change = curator.transactionOp().setData().withVersion(write.version());
      return change.forPath(path, write.value());
    }
    ZKPaths.mkdirs(curator.getZookeeperClient().getZooKeeper(), path, false, acl);
    return curator
        .transactionOp()
        .create()
        .withACL(acl.getDefaultAcl())
        .forPath(path, write.value());
  }

  @Override
  public long leaseNanos() throws IOException {
    int millis = call(() -> curator.getZookeeperClient().getZooKeeper().getSessionTimeout());
    if (millis <= 0) {
      throw unreachable(null);
    }
    return MILLISECONDS.toNanos(millis);
  }

  /** ZooKeeper shows its clock only as the time of a write, so an empty record is written. */
  @Override
  public long wallMillis() throws IOException {
    return call(
        () -> {
          try {
            return curator.setData().forPath(root + CLOCK).getMtime();
          } catch (KeeperException.NoNodeException e) {
            write(List.of(new Write(CLOCK, ABSENT, new byte[0])));
            return curator.setData().forPath(root + CLOCK).getMtime();
          }
        });
  }

  private <T extends @Nullable Object> T call(Callable<T> work) throws IOException {
    if (!curator.getZookeeperClient().isConnected()) {
      throw unreachable(null);
    }
    try {
      verifyAcl();
      return work.call();
    } catch (KeeperException.NoAuthException e) {
      throw acl.refusal();
    } catch (AuthenticationException e) {
      throw e;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("The wait for ZooKeeper was interrupted.");
    } catch (Exception e) {
      throw unreachable(e);
    }
  }

  private void verifyAcl() throws Exception {
    if (unverified && curator.checkExists().forPath(acl.top()) != null) {
      acl.requireClosed(curator.getACL().forPath(acl.top()));
      unverified = false;
    }
  }

  private IOException unreachable(@Nullable Exception cause) {
    return new IOException(
        "ZooKeeper at %s does not answer%s. Start it, or correct the address in the zk:// URL."
            .formatted(servers, cause == null ? "" : " (" + cause.getMessage() + ")"),
        cause);
  }

  @Override
  public void close() {
    curator.close();
  }

  /**
   * ZooKeeper's servers in turn, without the client's pause of a second after each round.
   *
   * <p>With one address, every broken connection ends a round. The client also pauses for up to a
   * second before each try, and the two together can outlast a lease.
   */
  private record EagerHostProvider(HostProvider servers) implements HostProvider {
    /** Makes a client, as Curator's factories do. */
    static ZooKeeper newClient(
        String addresses, int sessionMillis, Watcher watcher, boolean readOnly) throws IOException {
      var servers = new StaticHostProvider(new ConnectStringParser(addresses).getServerAddresses());
      return new ZooKeeper(
          addresses, sessionMillis, watcher, readOnly, new EagerHostProvider(servers));
    }

    @Override
    public InetSocketAddress next(long spinDelay) {
      return servers.next(0);
    }

    @Override
    public int size() {
      return servers.size();
    }

    @Override
    public void onConnected() {
      servers.onConnected();
    }

    @Override
    public boolean updateServerList(
        Collection<InetSocketAddress> addresses, InetSocketAddress current) {
      return servers.updateServerList(addresses, current);
    }
  }
}
