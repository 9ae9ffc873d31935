package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.fabric.Address;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterCommandsTest {
  @AutoClose final Processes processes = new Processes();
  @TempDir Path directory;
  private String url;

  private Child node(String command, String id, String dir) {
    return processes.asymkv(
        command,
        "--dir",
        directory.resolve(dir).toString(),
        "--listen",
        "127.0.0.1:0",
        "--cluster",
        url,
        "--id",
        id);
  }

  private Invocation run(String... arguments) {
    return Invocation.on(url + "?timeout=60s", arguments);
  }

  @Test
  void realProcessesFormAClusterThatSurvivesSwitchoverSigtermAndKill() {
    String dir = directory.resolve("zk").toString();
    url =
        processes.asymkv("zookeeper", "--dir", dir, "--listen", "127.0.0.1:0").awaitReady()
            + "/demo";
    Child first = node("backend", "n1", "n1");
    Child second = node("mirror", "n2", "n2");
    assertThat(run("status").fails(3)).contains("asymkv init");
    assertThat(run("init", "--copies", "2").succeeds()).contains("primary n1, in sync n1 n2");
    assertThat(run("init", "--copies", "3").fails(3)).contains("is unchanged");
    run("put", "key", "one").succeeds();
    Child twin = node("mirror", "n2", "twin");
    assertThat(twin.awaitExit()).isEqualTo(3);
    assertThat(twin.err()).contains("choose another --id");

    assertThat(run("switchover").succeeds()).contains("primary n2");
    assertThat(run("status", "--json").succeeds())
        .containsPattern("\"id\":0,\"epoch\":\\d+,\"primary\":\"n2\",\"inSync\":\\[\"n1\",\"n2\"]");
    run("put", "key", "two").succeeds();
    second.signal("TERM");
    second.awaitSuccess();
    assertThat(run("get", "key").succeeds()).isEqualTo("two");
    assertThat(run("status").succeeds()).contains("n1 took over from n2 as planned");

    run("put", "key", "three").succeeds();
    first.kill();
    node("mirror", "n2", "n2").awaitReady();
    assertThat(run("status").succeeds()).contains("down", "No in-sync copy answers. Start n1");
    node("backend", "n1", "n1");
    assertThat(run("get", "key").succeeds()).isEqualTo("three");
  }

  @Test
  void callersOnTheNodesOwnNetworkDoNotNeedTheAdvertisedAddress() throws IOException {
    Address anyPort = new Address("127.0.0.1", 0);
    try (ZooKeeperService zooKeeper = ZooKeeperService.alone(directory.resolve("zk"), anyPort);
        Socket deaf = new Socket()) {
      deaf.bind(anyPort.resolve());
      url = "zk://" + zooKeeper.address() + "/demo";
      // The node's port has to be known before it starts.
      Address inside = new Address("127.0.0.1", Processes.freePorts(1)[0]);
      processes.asymkv(
          "backend",
          "--dir=" + directory.resolve("n1"),
          "--cluster=" + url,
          "--id=n1",
          "--listen=" + inside,
          "--advertise-peers=" + inside,
          "--advertise=127.0.0.1:" + deaf.getLocalPort());
      Invocation.on(url + "?via=peers", "init", "--copies=1").succeeds();
      Invocation.on(url + "?via=peers&timeout=60s", "put", "key", "value").succeeds();
      assertThat(run("status").succeeds()).contains("down");
      assertThat(Invocation.on(url + "?via=post", "status").fails(2)).contains("or peers");
    }
  }

  @Test
  void wrongUsageIsRefusedBeforeAnythingIsMade() {
    String dir = directory.resolve("node").toString();
    assertThat(Invocation.run(Map.of(), new byte[0], "mirror", "--dir", dir, "--id", "n1").fails(2))
        .contains("needs --cluster");
    assertThat(Invocation.on("file:" + dir, "status").fails(2)).contains("zk://HOST:PORT/NAME");
    assertThat(directory).isEmptyDirectory();
  }
}
