package io.asymkv.mirror;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.Store;
import io.asymkv.UnavailableException;
import io.asymkv.backend.medium.PoolDirectory;
import io.asymkv.backend.pool.Pool;
import io.asymkv.backend.pool.PoolIdentity;
import io.asymkv.cluster.ClusterConfig;
import io.asymkv.fabric.Address;
import io.asymkv.host.Host;
import io.asymkv.mirror.admin.ClusterBootstrap;
import io.asymkv.mirror.node.NodeServer;
import io.asymkv.mirror.protocol.Message;
import io.asymkv.mirror.protocol.Peers;
import io.asymkv.mirror.tcp.TcpOutbound;
import io.asymkv.trust.Trust;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class BadInputTest extends ClusterScenario {
  private static final Address ANY_PORT = new Address("127.0.0.1", 0);

  @Test
  void aSecondNodeWithTheSameIdIsRefused() {
    cluster.form("n1");
    assertThatThrownBy(() -> cluster.launch("n1", directory.resolve("twin"), ANY_PORT))
        .hasMessageContainingAll("'n1' belongs to the node that is running", "another --id");
    assertThatThrownBy(() -> cluster.launch("../n1", directory.resolve("twin"), ANY_PORT))
        .hasMessageContaining("cannot be a node's id");
    put(NEW);
  }

  @Test
  void anotherClustersPoolAndNodeAreRefused() {
    cluster.form("n1");
    put(OLD);
    Address ours = cluster.node("n1").address();
    try (TestCluster other = new TestCluster(directory.resolve("other")).form("n1")) {
      Address theirs = other.node("n1").address();
      Message.Hello hello = new Message.Hello(cluster.admin().config().id(), "n1");
      assertThatThrownBy(
              () ->
                  Peers.greet(
                      TcpOutbound.network(Trust.NONE), theirs, hello, TestCluster.PATIENCE_NANOS))
          .hasMessageContaining("is not of cluster");

      cluster.stop("n1");
      other.stop("n1");
      assertThatThrownBy(() -> cluster.launch("n1", other.directory("n1"), ANY_PORT))
          .hasMessageContainingAll("holds the pools of cluster", "Correct --cluster or --dir");

      try (NodeServer usurper = other.launch("n1", other.directory("n1"), ours)) {
        other.awaitInSync("n1");
        assertThat(usurper.address()).isEqualTo(ours);
        assertThatThrownBy(() -> cluster.connect("timeout=4s"))
            .hasMessageContaining("another store's node answers");
      }
    }
    cluster.start("n1");
    assertThat(get()).isEqualTo(OLD);
  }

  @Test
  void aLonePoolIsNoNodesDirectory() {
    Path lone = directory.resolve("lone");
    PoolDirectory.open(
            lone,
            blank -> Pool.format(blank, PoolIdentity.lone(Host.SYSTEM), TestCluster.SMALL_LOGS))
        .close();
    assertThatThrownBy(() -> cluster.launch("n1", lone, ANY_PORT))
        .hasMessageContaining("holds a pool that is not this cluster's");
  }

  @Test
  void tooFewNodesAMissingClusterAndAnAbsentZooKeeperNameTheRemedy() {
    cluster.start("n1");
    ClusterBootstrap.Plan three = new ClusterBootstrap.Plan(1, 3, 2, 3, TestCluster.SMALL_LOGS);
    assertThatThrownBy(() -> new ClusterBootstrap(cluster.admin()).form(three, 0, waiting -> {}))
        .hasMessageContainingAll("1 of 3 are running (n1)", "asymkv mirror", "--copies");
    assertThatThrownBy(cluster::connect).hasMessageContaining("asymkv init");
    assertThatThrownBy(() -> Store.connect("zk://127.0.0.1:1"))
        .hasMessageContaining("zk://HOST:PORT/NAME");
    cluster.stopZooKeeper();
    assertThatThrownBy(() -> cluster.connect("timeout=200ms"))
        .isInstanceOf(UnavailableException.class)
        .hasMessageContainingAll("does not answer", "Start it");
  }

  @Test
  void formingAgainChangesNothing() {
    cluster.form("n1");
    put(OLD);
    ClusterConfig config = cluster.admin().config();
    cluster.form(4, 1, 1);
    assertThat(cluster.admin().config()).isEqualTo(config);
    assertThat(get()).isEqualTo(OLD);
  }
}
