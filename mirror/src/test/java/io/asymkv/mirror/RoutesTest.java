package io.asymkv.mirror;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.cluster.ClusterConfig;
import io.asymkv.cluster.ClusterMetadata;
import io.asymkv.cluster.CopyId;
import io.asymkv.cluster.CuratorMetadataStore;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.NodeRecord;
import io.asymkv.cluster.PartitionRecord;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.Fabric;
import io.asymkv.fabric.Request;
import io.asymkv.fabric.Routes;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.frontend.tcp.ClusterProvider;
import io.asymkv.host.Host;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class RoutesTest {
  private static final String HOST = "127.0.0.1";
  private static final ClusterConfig CONFIG = new ClusterConfig(1, 1, 2, 1, 0, 0, 1);

  @Test
  @Timeout(value = 3, unit = MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aCallToASilentPrimaryEndsWhenAnotherTakesOver(@TempDir Path directory) throws IOException {
    try (ZooKeeperService zooKeeper = ZooKeeperService.alone(directory, new Address(HOST, 0));
        ServerSocket frozen = new ServerSocket(0, 0, InetAddress.ofLiteral(HOST));
        ServerSocket heir = new ServerSocket(0, 0, InetAddress.ofLiteral(HOST))) {
      StoreUrl url = StoreUrl.parse("zk://" + zooKeeper.address() + "/routes?timeout=2m");
      try (MetadataStore records = new CuratorMetadataStore(url, MINUTES.toNanos(1), Trust.NONE)) {
        ClusterMetadata metadata = new ClusterMetadata(records);
        assertThat(metadata.awaitConfig(Host.SYSTEM, MINUTES.toNanos(2))).isNull();
        metadata.write(metadata.config().replacing(null, CONFIG));
        appoint(metadata, "n1", frozen);

        try (Routes routes = new ClusterProvider().open(url, Trust.NONE);
            Fabric fabric = routes.connect(0, MINUTES.toNanos(1))) {
          appoint(metadata, "n2", heir);
          assertThatThrownBy(() -> fabric.call(new Request.Hello(1, 0), DAYS.toNanos(1)))
              .isInstanceOf(IOException.class);
        }
      }
    }
  }

  private static void appoint(ClusterMetadata metadata, String id, ServerSocket socket)
      throws IOException {
    Address address = new Address(HOST, socket.getLocalPort());
    NodeRecord node = new NodeRecord(id, NodeRecord.Kind.BACKEND, 1, 1, address, address);
    PartitionRecord record = PartitionRecord.first(List.of(id)).ledBy(new CopyId(id, 1, false));
    ClusterMetadata.Slot<PartitionRecord> slot = metadata.partition(CONFIG, 0);
    assertThat(
            metadata.write(
                metadata.node(id).replacing(null, node), slot.replacing(slot.read(), record)))
        .isTrue();
  }
}
