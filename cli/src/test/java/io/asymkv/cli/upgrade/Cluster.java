package io.asymkv.cli.upgrade;

import static io.asymkv.cli.monitor.Web.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.asymkv.cli.Client;
import io.asymkv.cli.Invocation;
import io.asymkv.cli.Processes;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** ZooKeeper and the nodes n1, n2 and n3 as processes, with two partitions on all three. */
final class Cluster {
  private static final List<String> IDS = List.of("n1", "n2", "n3");
  private static final int PARTITIONS = 2;

  final String url;
  private final Map<String, Node> nodes = new HashMap<>();
  private final Map<String, String> releases = new HashMap<>();

  /** Starts and forms it, all with one build. */
  Cluster(Processes processes, Path directory, Build build, String... initOptions) {
    Node zooKeeper =
        new Node(
            processes, "zookeeper", "--dir=" + directory.resolve("zk"), "--listen=127.0.0.1:0");
    url = zooKeeper.start(build) + "/test";
    int[] ports = Processes.freePorts(IDS.size());
    for (String id : IDS) {
      Node node =
          new Node(
              processes,
              id.equals("n1") ? "backend" : "mirror",
              "--id=" + id,
              "--dir=" + directory.resolve(id),
              "--listen=127.0.0.1:" + ports[nodes.size()],
              "--cluster=" + url,
              "--lease=6s");
      nodes.put(id, node);
      node.start(build);
      releases.put(id, build.version);
    }
    Stream<String> init = Stream.of("init", "--store=" + url, "--partitions=" + PARTITIONS);
    processes
        .start(build.asymkv(Stream.concat(init, Stream.of(initOptions)).toList()))
        .awaitSuccess();
    awaitInSync();
  }

  Node node(String id) {
    return nodes.get(id);
  }

  /** Stops a node with SIGTERM, starts a build on its directory, and waits until it is in sync. */
  void replace(String id, Build build) {
    nodes.get(id).replace(build);
    releases.put(id, build.version);
    awaitInSync();
  }

  /** Makes a node the primary of every partition. */
  void switchOverTo(String id) {
    for (JsonNode partition : status().path("partitions")) {
      if (!partition.path("primary").asText().equals(id)) {
        run("switchover", "--partition=" + partition.path("id"), "--to=" + id);
      }
    }
    awaitInSync();
    assertThat(status().findValuesAsText("primary")).containsOnly(id);
  }

  int level() {
    return status().path("level").intValue();
  }

  /** The record alone may still list a copy that has stopped, so the copies are asked too. */
  void awaitInSync() {
    eventually(
        () -> {
          JsonNode status = status();
          assertThat(status.path("partitions")).hasSize(PARTITIONS);
          for (JsonNode partition : status.path("partitions")) {
            assertThat(partition.path("state").asText()).as("%s", status).isEqualTo("serving");
            assertThat(partition.path("inSync")).as("%s", status).hasSameSizeAs(IDS);
            assertThat(partition.findValuesAsText("role"))
                .as("%s", status)
                .containsExactlyInAnyOrder("primary", "mirror", "mirror");
          }
          for (JsonNode node : status.path("nodes")) {
            assertThat(releases)
                .containsEntry(node.path("id").asText(), node.path("release").asText());
          }
        });
  }

  /** Waits until the copies of each partition hold the same bytes, as they must once idle. */
  void awaitEqualCopies() {
    eventually(
        () -> {
          for (JsonNode partition : parse(run("status", "--json", "--digest")).path("partitions")) {
            List<String> digests = partition.findValuesAsText("digest");
            assertThat(digests).hasSameSizeAs(IDS).containsOnly(digests.getFirst());
          }
        });
  }

  private JsonNode status() {
    return parse(run("status", "--json"));
  }

  private String run(String... arguments) {
    return Invocation.on(Client.patient(url), arguments).succeeds();
  }

  private static JsonNode parse(String json) {
    try {
      return new ObjectMapper().readTree(json);
    } catch (JsonProcessingException e) {
      throw new AssertionError(json, e);
    }
  }
}
