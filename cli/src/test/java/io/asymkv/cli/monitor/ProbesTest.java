package io.asymkv.cli.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Child;
import io.asymkv.cli.Invocation;
import io.asymkv.cli.Main;
import io.asymkv.cli.Processes;
import io.asymkv.mirror.zookeeper.ZooKeeperService;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProbesTest {
  private static final Pattern PAGE = Pattern.compile("The status page is at (\\S+)\n");

  @AutoClose private final Processes processes = new Processes();

  @Test
  void aDaemonIsAliveThroughoutAndReadyOnlyWhileItServes() {
    try (Monitor monitor = new Monitor(WatchedCluster.ANY_PORT, "backend")) {
      assertProbes(monitor.url(), 503, "starting\n");
      monitor.watch(Monitored.PLAIN);
      assertProbes(monitor.url(), 200, "ready\n");
      monitor.drain();
      assertNotInSync(monitor.url(), "stopping");
      assertProbes(monitor.url(), 503, "stopping\n");
      assertThat(Web.send("POST", monitor.url()).statusCode()).isEqualTo(405);
      assertThat(Web.send("GET", monitor.url() + "Monitor.class").statusCode()).isEqualTo(404);
    }
  }

  @Test
  void aNodeIsReadyBeforeItsClusterIsFormedAndInSyncOnlyAfter(@TempDir Path directory) {
    try (ZooKeeperService zooKeeper =
        ZooKeeperService.alone(directory.resolve("zk"), WatchedCluster.ANY_PORT)) {
      ProcessBuilder command =
          Processes.javaCommand(
              Main.class,
              "mirror",
              "--id=n1",
              "--listen=0",
              "--verbose",
              "--dir=" + directory.resolve("n1"),
              "--cluster=zk://" + zooKeeper.address() + "/shop");
      command.environment().putAll(Map.of("ASYMKV_HTTP", "0", "ASYMKV_SECRET", "open sesame"));
      Child node = processes.start(command);
      node.awaitReady();
      node.await("the page's address", () -> PAGE.matcher(node.err()).find());
      String page = PAGE.matcher(node.err()).results().findFirst().orElseThrow().group(1);

      assertProbes(page, 200, "ready\n");
      assertThat(Web.get(page + "metrics")).contains("asymkv_ready{daemon=\"mirror\"} 1");
      Web.eventually(() -> assertThat(Web.get(page + "status.json")).contains("asymkv init"));
      Web.eventually(() -> assertNotInSync(page, "not joined"));

      String store = "--store=zk://" + zooKeeper.address() + "/shop";
      Invocation.run(command.environment(), new byte[0], "init", "--copies=1", store).succeeds();
      Web.eventually(() -> assertThat(Web.get(page + "syncz")).isEqualTo("in sync\n"));
      node.signal("TERM");
      assertThat(node.awaitSuccess() + node.err()).doesNotContain("sesame");
    }
  }

  private static void assertNotInSync(String page, String reason) {
    var answer = Web.send("GET", page + "syncz");
    assertThat(answer.statusCode()).isEqualTo(503);
    assertThat(answer.body()).contains(reason);
  }

  private static void assertProbes(String page, int status, String body) {
    assertThat(Web.get(page + "healthz")).isEqualTo("ok\n");
    var ready = Web.send("GET", page + "readyz");
    assertThat(ready.statusCode()).isEqualTo(status);
    assertThat(ready.body()).isEqualTo(body);
  }
}
