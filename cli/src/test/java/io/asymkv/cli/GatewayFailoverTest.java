package io.asymkv.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.Store;
import io.asymkv.gateway.Gateway;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One connection to a gateway, before a cluster of real processes with two partitions. */
class GatewayFailoverTest {
  private static final int ROUNDS = 20;
  private static final int PIPELINED = 16;

  @AutoClose private final Processes processes = new Processes();
  @TempDir private Path directory;
  private Socket socket;
  private BufferedReader replies;

  @Test
  void aClientStaysConnectedThroughTheKillOfAPrimaryAndSeesNoError() throws IOException {
    String zooKeeper = "--dir=" + directory.resolve("zk");
    String cluster = processes.asymkv("zookeeper", zooKeeper, "--listen=0").awaitReady() + "/test";
    Map<String, Child> nodes =
        Map.of("n1", node("backend", "n1", cluster), "n2", node("mirror", "n2", cluster));
    String url = cluster + "?timeout=120s";
    Invocation.on(url, "init", "--partitions=2", "--copies=2").succeeds();

    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (Store store = Store.connect(url);
        Gateway gateway =
            Gateway.start(store, "t", new InetSocketAddress(loopback, 0), null, null);
        Socket client = new Socket(loopback, gateway.address().getPort())) {
      socket = client;
      socket.setSoTimeout(180_000);
      replies = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
      String a = keyIn(store, 0);
      String b = keyIn(store, 1);
      String victim = primaryOfFirstPartition(url);

      String increments = "incr %s\nhincrby %s n 1\n".formatted(a, b).repeat(PIPELINED);
      for (int round = 0; round < ROUNDS; round++) {
        send(increments);
        if (round == ROUNDS / 2) {
          nodes.get(victim).kill();
        }
        for (int i = 1; i <= PIPELINED; i++) {
          assertThat(read(2)).containsOnly(":" + (round * PIPELINED + i));
        }
      }
      assertThat(primaryOfFirstPartition(url)).isNotEqualTo(victim);

      send("mget %1$s %2$s\nmset %1$s 0 %2$s 0\ndel %1$s %2$s\n".formatted(a, b));
      assertThat(read(4)).containsExactly("*2", "$3", "" + ROUNDS * PIPELINED, "$-1");
      assertThat(replies.readLine()).startsWith("-CROSSSLOT");
      assertThat(replies.readLine()).isEqualTo(":2");
    }
  }

  private Child node(String kind, String id, String cluster) {
    return processes.asymkv(
        kind, "--dir=" + directory.resolve(id), "--listen=0", "--cluster=" + cluster, "--id=" + id);
  }

  private static String primaryOfFirstPartition(String url) {
    String status = Invocation.on(url, "status", "--json").succeeds();
    return status.split("\"primary\":\"", -1)[1].substring(0, 2);
  }

  private static String keyIn(Store store, int partition) {
    return Stream.iterate("k", key -> key + key.length())
        .filter(key -> store.partitionOf(key.getBytes(UTF_8)) == partition)
        .findFirst()
        .orElseThrow();
  }

  private void send(String lines) throws IOException {
    socket.getOutputStream().write(lines.getBytes(UTF_8));
  }

  private List<String> read(int lines) {
    return replies.lines().limit(lines).toList();
  }
}
