package io.asymkv.cli.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.AuthenticationException;
import io.asymkv.cli.Invocation;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.mirror.node.Node;
import io.asymkv.mirror.node.NodeServer;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.Peers;
import io.asymkv.mirror.tcp.TcpOutbound;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Secret;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZKUtil;
import org.apache.zookeeper.ZooKeeper;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes that have a secret and TLS, and their ZooKeeper. */
@Timeout(180)
class SecuredClusterTest {
  private static final String SECRET = "open sesame";
  private static final Address ANY_PORT = new Address("127.0.0.1", 0);
  private static final long PATIENCE = SECONDS.toNanos(60);

  @TempDir static Path directory;
  private static Certificate leaderLease;
  private static Trust trust;
  private static ZooKeeperService zooKeeper;
  private static final List<NodeServer> nodes = new ArrayList<>();

  @BeforeAll
  static void start() {
    leaderLease = Certificate.leaderLease(directory, "authority");
    trust = leaderLease.issue("node", "IP:127.0.0.1").forNode(leaderLease, SECRET);
    zooKeeper = ZooKeeperService.alone(directory.resolve("zookeeper"), ANY_PORT);
    nodes.add(node("n1", "shop", trust));
    nodes.add(node("n2", "shop", trust));
    run(SECRET, leaderLease, "init", "--copies", "2").succeeds();
  }

  @AfterAll
  static void stop() {
    nodes.forEach(NodeServer::halt);
    zooKeeper.close();
  }

  private static String url(String name) {
    return "zk://" + zooKeeper.address() + "/" + name + "?timeout=10m";
  }

  private static NodeServer node(String id, String cluster, Trust own) {
    return NodeServer.start(
        StoreUrl.parse(url(cluster)),
        new Node.Settings(id, NodeRecord.Kind.BACKEND, 1L << 30),
        directory.resolve(id),
        new NodeServer.Addresses(ANY_PORT, null, null),
        SECONDS.toNanos(6),
        own);
  }

  private static Invocation run(String secret, Certificate trusted, String... arguments) {
    return Invocation.run(
        Map.of(
            "ASYMKV_STORE",
            url("shop"),
            "ASYMKV_SECRET",
            secret,
            "ASYMKV_TLS_CA",
            "" + trusted.chain()),
        new byte[0],
        arguments);
  }

  @Test
  void writesReachTheMirrorOverTls() {
    run(SECRET, leaderLease, "put", "k", "v").succeeds();
    run(SECRET, leaderLease, "switchover").succeeds();
    assertThat(run(SECRET, leaderLease, "get", "k").succeeds()).isEqualTo("v");
  }

  @Test
  void callersAreToldWhyTheyAreRefused() {
    Certificate other = Certificate.leaderLease(directory, "other");
    for (String command : List.of("tables", "status")) {
      assertThat(run("", leaderLease, command).fails(3)).contains("ask for a secret");
      assertThat(run("no", leaderLease, command).fails(3)).contains("refuses this secret");
      assertThat(run(SECRET, other, command).fails(3)).contains("certificate", "is refused");
    }
  }

  @Test
  void aNodeWithTheWrongSecretDoesNotStart() {
    assertThatThrownBy(() -> node("n3", "shop", trust.withSecret(new Secret("no"))))
        .isInstanceOf(AuthenticationException.class);
    assertThat(run(SECRET, leaderLease, "status").succeeds()).contains("n2").doesNotContain("n3");
  }

  @Test
  void nodesAnswerNoOtherNodeWithoutTheSecret() {
    Map<String, Trust> strangers =
        Map.of(
            "asks for TLS", Trust.NONE,
            "asks for a secret", Trust.NONE.withDialing(trust.dialing()),
            "refuses this secret", trust.withSecret(new Secret("no")));
    Message.Hello hello = new Message.Hello(0, "n1");
    strangers.forEach(
        (reason, stranger) ->
            assertThatThrownBy(
                    () ->
                        Peers.greet(
                            TcpOutbound.network(stranger),
                            nodes.getFirst().address(),
                            hello,
                            PATIENCE))
                .hasMessageContaining(reason));
  }

  @Test
  void everyRecordIsClosedAndTheSecretIsNoPasswordForThem() throws Exception {
    ZooKeeper owner = session(new Secret(SECRET).passwordFor("zookeeper"));
    ZooKeeper other = session(SECRET);
    try {
      List<String> paths = ZKUtil.listSubTreeBFS(owner, "/shop");
      assertThat(paths).contains("/shop/cluster", "/shop/nodes/n1");
      for (String path : paths) {
        assertThatThrownBy(() -> other.getData(path, false, null))
            .isInstanceOf(KeeperException.NoAuthException.class);
        assertThatThrownBy(() -> other.setData(path, new byte[0], -1))
            .isInstanceOf(KeeperException.NoAuthException.class);
      }
    } finally {
      owner.close();
      other.close();
    }
  }

  @Test
  void openRecordsAreNotBelievedButTheirClusterCanBeGivenASecret() {
    try (NodeServer _ = node("solo", "bazaar", Trust.NONE)) {
      Invocation.on(url("bazaar"), "init", "--copies", "1").succeeds();
      Invocation.on(url("bazaar"), "put", "k", "kept").succeeds();
    }
    assertThatThrownBy(() -> node("solo", "bazaar", trust))
        .isInstanceOf(AuthenticationException.class)
        .hasMessageContaining("made without a secret");

    try (NodeServer _ = node("solo", "vault", trust)) {
      run(SECRET, leaderLease, "rebuild-records", "--store", url("vault")).succeeds();
      assertThat(run(SECRET, leaderLease, "get", "k", "--store", url("vault")).succeeds())
          .isEqualTo("kept");
    }
  }

  private static ZooKeeper session(String password) throws IOException {
    ZooKeeper session = new ZooKeeper(zooKeeper.address().toString(), 60_000, event -> {});
    session.addAuthInfo("digest", ("asymkv:" + password).getBytes(UTF_8));
    return session;
  }
}
