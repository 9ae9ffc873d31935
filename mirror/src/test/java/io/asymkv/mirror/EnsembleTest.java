package io.asymkv.mirror;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cluster.CuratorMetadataStore;
import io.asymkv.cluster.MetadataStore;
import io.asymkv.cluster.MetadataStore.Write;
import io.asymkv.fabric.Address;
import io.asymkv.fabric.StoreUrl;
import io.asymkv.host.Host;
import io.asymkv.host.Signal;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import io.asymkv.trust.Trust;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(240)
class EnsembleTest {
  private static final int SERVERS = 3;

  private static List<Integer> freePorts(int count) throws IOException {
    List<ServerSocket> sockets = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      sockets.add(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
    }
    List<Integer> ports = sockets.stream().map(ServerSocket::getLocalPort).toList();
    for (ServerSocket socket : sockets) {
      socket.close();
    }
    return ports;
  }

  /** Writes a record, and waits through elections until it can be read. */
  private static void write(MetadataStore records, String path) {
    while (!Thread.currentThread().isInterrupted()) {
      try {
        records.write(List.of(new Write(path, MetadataStore.ABSENT, new byte[1])));
        if (records.read(path, null) != null) {
          return;
        }
      } catch (IOException electing) {
        Signal.sleep(Host.SYSTEM, MILLISECONDS.toNanos(20));
      }
    }
  }

  @Test
  void threeServersGoOnWithoutOne(@TempDir Path directory) throws IOException {
    List<Integer> ports = freePorts(3 * SERVERS);
    List<String> peers =
        IntStream.range(0, SERVERS)
            .mapToObj(i -> "127.0.0.1:" + ports.get(SERVERS + i) + ":" + ports.get(2 * SERVERS + i))
            .toList();
    List<ZooKeeperService> servers = new ArrayList<>();
    for (int id = 1; id <= SERVERS; id++) {
      Address listen = new Address("127.0.0.1", ports.get(id - 1));
      servers.add(
          ZooKeeperService.inEnsemble(directory.resolve("z" + id), listen, id, peers, null));
    }
    String all = servers.stream().map(s -> s.address().toString()).collect(Collectors.joining(","));
    try (MetadataStore records =
        new CuratorMetadataStore(
            StoreUrl.parse("zk://" + all + "/test"), SECONDS.toNanos(2), Trust.NONE)) {
      write(records, "before");
      servers.removeLast().close();
      write(records, "after");
      assertThat(servers).allSatisfy(server -> assertThat(server.failure()).isNotDone());
    } finally {
      servers.forEach(ZooKeeperService::close);
    }
  }
}
