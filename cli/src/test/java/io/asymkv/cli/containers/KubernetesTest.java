package io.asymkv.cli.containers;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.containers.Kubelet.Pod;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manifests' pods, as containers of the real image. No Kubernetes takes part. */
@Tag("containers")
class KubernetesTest {
  private static final String SECRET = UUID.randomUUID().toString();

  @TempDir static Path directory;
  @AutoClose private static Image image;
  private static Kubelet kubelet;
  private static Manifests base;
  private static List<Pod> zooKeepers;
  private static List<Pod> nodes;
  private static Pod gateway;
  private static Redis redis;

  @BeforeAll
  static void apply() throws IOException {
    image = new Image();
    kubelet = new Kubelet(image);
    base = Manifests.render("base", SECRET, directory);
    zooKeepers = startSet("zookeeper");
    nodes = startSet("node");
    zooKeepers.forEach(Pod::awaitReady);
    assertThat(nodes).noneMatch(node -> node.passes("readinessProbe"));
    kubelet.pod(base, "Job", "init", 0).main.start();
    nodes.forEach(Pod::awaitReady);

    gateway = kubelet.pod(base, "Deployment", "gateway", 0);
    int port = base.get("Service", "gateway").at("/spec/ports/0/port").asInt();
    Image.publish(gateway.main, port);
    gateway.main.start();
    gateway.awaitReady();
    redis = new Redis(gateway.main.getMappedPort(port), SECRET);
  }

  @AfterAll
  static void deleteAll() {
    if (kubelet != null) {
      kubelet.close();
    }
  }

  private static List<Pod> startSet(String name) {
    int first = firstIndex(name);
    int replicas = base.get("StatefulSet", name).at("/spec/replicas").asInt();
    List<Pod> pods =
        IntStream.range(first, first + replicas)
            .mapToObj(index -> kubelet.pod(base, "StatefulSet", name, index))
            .toList();
    pods.parallelStream().forEach(pod -> pod.main.start());
    return new ArrayList<>(pods);
  }

  private static int firstIndex(String name) {
    return base.get("StatefulSet", name).at("/spec/ordinals/start").asInt();
  }

  /** Replaces a pod as a rolling update does, and returns the moment that the new one is ready. */
  private static void replace(String name, List<Pod> pods, int place, Runnable meanwhile) {
    pods.get(place).delete();
    meanwhile.run();
    pods.set(place, kubelet.pod(base, "StatefulSet", name, firstIndex(name) + place));
    pods.get(place).main.start();
    pods.get(place).awaitReady();
  }

  private static String asymkv(String subcommand, String option) {
    return Image.exec(gateway.main.getContainerId(), "asymkv", subcommand, option);
  }

  private static ClusterStatus status() {
    return ClusterStatus.parse(asymkv("status", "--json"));
  }

  @Test
  void anUpdateOfTheNodesSwitchesOverAsPlannedAndFailsNoWrite() {
    try (Writer writer = new Writer("nodes-", redis::set)) {
      writer.awaitProgress();
      ClusterStatus now = status();
      int switchovers = 0;
      for (int place = nodes.size() - 1; place >= 0; place--) {
        String leaving = nodes.get(place).name;
        ClusterStatus before = now;
        replace("node", nodes, place, writer::awaitProgress);
        now = status();
        assertThat(now.inSync()).contains(leaving);
        if (before.primary().equals(leaving)) {
          switchovers++;
          assertThat(now.changes())
              .anyMatch(change -> change.endsWith("took over from " + leaving + " as planned"));
        }
      }
      assertThat(switchovers).isPositive();
      writer.awaitProgress();
      assertThat(writer.failures()).isZero();
      Writer.assertNoneLost(writer.acknowledged(), asymkv("scan", "--prefix=nodes-"));
    }
  }

  @Test
  void anUpdateOfZooKeeperLosesNothing() {
    try (Writer writer = new Writer("zookeeper-", redis::set)) {
      for (int place = zooKeepers.size() - 1; place >= 0; place--) {
        replace("zookeeper", zooKeepers, place, writer::awaitProgress);
      }
      writer.awaitProgress();
      Writer.assertNoneLost(writer.acknowledged(), asymkv("scan", "--prefix=zookeeper-"));
    }
    nodes.forEach(Pod::awaitReady);
    assertThat(asymkv("tables", "--store=zk://zookeeper.asymkv:2181/asymkv")).contains("default");
  }

  /** There is no device here, and a link to none is refused, so the link is made last. */
  @Test
  void theOverlaysNodeJoinsAndItsInitContainerLinksTheDevice() throws IOException {
    Manifests overlay = Manifests.render("rdma-pmem", SECRET, directory);
    Pod spare = kubelet.pod(overlay, "StatefulSet", "node", 4);
    spare.main.start();
    spare.awaitReady();
    spare.runInitContainers();
    spare.runInitContainers();
    assertThat(Image.exec(spare.main.getContainerId(), "readlink", "/data/partition-0"))
        .isEqualTo("/dev/dax0.0\n");
    spare.delete();
  }
}
