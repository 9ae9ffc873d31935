package io.asymkv.mirror.zookeeper;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.asymkv.InvalidRequestException;
import io.asymkv.PoolInUseException;
import io.asymkv.StoreException;
import io.asymkv.backend.medium.DirectoryLock;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.fabric.Address;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.host.Worker;
import io.asymkv.trust.Secret;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import javax.security.auth.login.AppConfigurationEntry;
import javax.security.auth.login.AppConfigurationEntry.LoginModuleControlFlag;
import javax.security.auth.login.Configuration;
import org.apache.zookeeper.server.DatadirCleanupManager;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;
import org.apache.zookeeper.server.auth.DigestLoginModule;
import org.apache.zookeeper.server.persistence.FileTxnLog;
import org.apache.zookeeper.server.quorum.QuorumPeerConfig;
import org.apache.zookeeper.server.quorum.QuorumPeerMain;
import org.jspecify.annotations.Nullable;

/**
 * One ZooKeeper server in this process, with ticks short enough to grant leases of 2 s.
 *
 * @param address where it listens, with the port that it was given
 * @param failure completes with the cause if the server stops by itself
 */
public record ZooKeeperService(
    Address address,
    BooleanSupplier serving,
    Runnable stop,
    CompletableFuture<StoreException> failure)
    implements AutoCloseable {
  private static final int TICK_MILLIS = 100;
  private static final int LONGEST_SESSION_MILLIS = 60_000;
  private static final int CONNECTIONS_PER_HOST = 4096;
  private static final long PREALLOCATED_BYTES = 4 << 20;
  private static final int KEPT_SNAPSHOTS = 3;
  private static final long WATCH_NANOS = MILLISECONDS.toNanos(500);

  /** Starts a server that stands alone, and returns once it listens. */
  public static ZooKeeperService alone(Path directory, Address listen) {
    Runnable release = prepare(directory);
    ServerCnxnFactory connections;
    try {
      connections = ServerCnxnFactory.createFactory(listen.resolve(), CONNECTIONS_PER_HOST);
    } catch (IOException e) {
      release.run();
      throw new StoreException(
          "Cannot listen on " + listen + ": " + e.getMessage() + ". Choose another address.", e);
    }
    try {
      ZooKeeperServer server =
          new ZooKeeperServer(directory.toFile(), directory.toFile(), TICK_MILLIS);
      server.setMaxSessionTimeout(LONGEST_SESSION_MILLIS);
      connections.startup(server);
      CompletableFuture<StoreException> failure = new CompletableFuture<>();
      Worker watcher = new Worker(Host.SYSTEM);
      watcher.start(
          "asymkv-zookeeper",
          () -> {
            if (!server.isRunning()) {
              throw new IllegalStateException("its log above says why");
            }
            return WATCH_NANOS;
          },
          cause -> failure.complete(stopped(directory, cause)));
      Runnable stop =
          () -> {
            watcher.stop();
            connections.shutdown();
            closeFiles(server);
            release.run();
          };
      return new ZooKeeperService(
          new Address(listen.host(), connections.getLocalPort()), server::isRunning, stop, failure);
    } catch (IOException | InterruptedException e) {
      connections.shutdown();
      release.run();
      throw stopped(directory, e);
    }
  }

  private static void closeFiles(ZooKeeperServer server) {
    try {
      server.getTxnLogFactory().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Starts one server of an ensemble. It serves once a majority has found each other.
   *
   * @param id its place among the servers, from 1
   * @param servers each as {@code HOST:QUORUM-PORT:ELECTION-PORT}
   * @param secret what the servers must prove to each other, or null
   */
  public static ZooKeeperService inEnsemble(
      Path directory, Address listen, int id, List<String> servers, @Nullable Secret secret) {
    if (id < 1
        || id > servers.size()
        || listen.port() == 0
        || !servers.stream().allMatch(server -> server.matches(".+:\\d{1,5}:\\d{1,5}"))) {
      throw new InvalidRequestException(
          "An ensemble is written HOST:PORT:PORT,…, with --id as this server's place in it, from 1,"
              + " and a fixed port in --listen.");
    }
    Runnable release = prepare(directory);
    QuorumPeerConfig config = new QuorumPeerConfig();
    try {
      Files.writeString(directory.resolve("myid"), id + "\n");
      Properties settings = settings(directory, listen, servers);
      if (secret != null) {
        QuorumLogin.require(secret, settings);
      }
      config.parseProperties(settings);
    } catch (IOException | QuorumPeerConfig.ConfigException e) {
      release.run();
      throw stopped(directory, e);
    }
    Peer peer = new Peer();
    CompletableFuture<StoreException> failure = new CompletableFuture<>();
    Worker runner = new Worker(Host.SYSTEM);
    AtomicBoolean closing = new AtomicBoolean();
    runner.start(
        "asymkv-zookeeper",
        () -> run(peer, config, closing),
        cause -> failure.complete(stopped(directory, cause)));
    Runnable stop =
        () -> {
          closing.set(true);
          runner.askToStop();
          peer.close();
          release.run();
        };
    return new ZooKeeperService(listen, peer::isServing, stop, failure);
  }

  private static final class Peer extends QuorumPeerMain {
    boolean isServing() {
      ZooKeeperServer server = quorumPeer == null ? null : quorumPeer.getActiveServer();
      return server != null && server.isRunning();
    }
  }

  private static long run(QuorumPeerMain peer, QuorumPeerConfig config, AtomicBoolean closing) {
    try {
      peer.runFromConfig(config);
    } catch (Exception e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
    if (!closing.get()) {
      throw new IllegalStateException("its log above says why");
    }
    return Signal.FOREVER;
  }

  private static Properties settings(Path directory, Address listen, List<String> servers) {
    Properties settings = new Properties();
    settings.setProperty("dataDir", directory.toString());
    settings.setProperty("clientPortAddress", listen.host());
    settings.setProperty("clientPort", String.valueOf(listen.port()));
    settings.setProperty("tickTime", String.valueOf(TICK_MILLIS));
    settings.setProperty("initLimit", "200");
    settings.setProperty("syncLimit", "10");
    settings.setProperty("maxSessionTimeout", String.valueOf(LONGEST_SESSION_MILLIS));
    settings.setProperty("maxClientCnxns", String.valueOf(CONNECTIONS_PER_HOST));
    settings.setProperty("admin.enableServer", "false");
    settings.setProperty("electionPortBindRetry", "0");
    // Otherwise it binds what its own name stood for at the start, which may not be its address
    // now.
    settings.setProperty("quorumListenOnAllIPs", Boolean.toString(listen.isWildcard()));
    for (int i = 0; i < servers.size(); i++) {
      settings.setProperty("server." + (i + 1), servers.get(i));
    }
    return settings;
  }

  /** Locks the directory and starts purging it, and returns what ends both. */
  private static Runnable prepare(Path directory) {
    FileTxnLog.setPreallocSize(PREALLOCATED_BYTES);
    try {
      Files.createDirectories(directory.resolve("version-2"));
      Runnable unlock = DirectoryLock.acquire(directory);
      File data = directory.toFile();
      DatadirCleanupManager purging = new DatadirCleanupManager(data, data, KEPT_SNAPSHOTS, 1);
      purging.start();
      return () -> {
        purging.shutdown();
        unlock.run();
      };
    } catch (PoolInUseException e) {
      throw new StoreException(
          directory + " is in use by another server. Stop it, or name another.", e);
    } catch (IOException e) {
      throw PoolDirectory.explain(directory, e);
    }
  }

  private static StoreException stopped(Path directory, Throwable cause) {
    return new StoreException(
        "ZooKeeper cannot run on " + directory + ": " + cause.getMessage() + ".", cause);
  }

  /** Whether it answers clients, which in an ensemble takes a majority. */
  public boolean isServing() {
    return serving.getAsBoolean();
  }

  @Override
  public void close() {
    stop.run();
  }

  /**
   * Makes the servers of an ensemble prove the secret to each other. Otherwise anyone could join as
   * a follower, and be sent all records whatever their ACL. ZooKeeper takes this only from settings
   * of the whole process.
   */
  private static final class QuorumLogin extends Configuration {
    private final String password;

    private QuorumLogin(String password) {
      this.password = password;
    }

    static void require(Secret secret, Properties settings) {
      Configuration.setConfiguration(new QuorumLogin(secret.passwordFor("quorum")));
      // In its FIPS mode, ZooKeeper has no way to authenticate with a password.
      System.setProperty("zookeeper.fips-mode", "false");
      for (String name : List.of("enableSasl", "learnerRequireSasl", "serverRequireSasl")) {
        settings.setProperty("quorum.auth." + name, "true");
      }
    }

    @Override
    public AppConfigurationEntry @Nullable [] getAppConfigurationEntry(String name) {
      return switch (name) {
        case "QuorumServer" -> entry(Map.of("user_asymkv", password));
        case "QuorumLearner" -> entry(Map.of("username", "asymkv", "password", password));
        default -> null;
      };
    }

    private static AppConfigurationEntry[] entry(Map<String, String> options) {
      return new AppConfigurationEntry[] {
        new AppConfigurationEntry(
            DigestLoginModule.class.getName(), LoginModuleControlFlag.REQUIRED, options)
      };
    }
  }
}
