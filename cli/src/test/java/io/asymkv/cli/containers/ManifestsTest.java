package io.asymkv.cli.containers;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("containers")
class ManifestsTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"base", "rdma-pmem"})
  void theyKeepToTheSchemas(String name) throws IOException {
    Manifests manifests = Manifests.render(name, "secret", directory);
    assertThat(manifests.objects())
        .extracting(object -> object.path("kind").asText())
        .contains("StatefulSet", "Service", "PodDisruptionBudget", "NetworkPolicy", "Secret");
    assertThat(faults(manifests)).isEmpty();
  }

  @Test
  void aMisspeltFieldAWrongTypeAndAMissingFieldAreCaught() throws IOException {
    Manifests manifests = Manifests.render("base", "secret", directory);
    ObjectNode set = manifests.get("StatefulSet", "node").withObject("/spec");
    ObjectNode probe = set.withObject("/template/spec/containers/0/readinessProbe");
    probe.set("periodSecond", probe.remove("periodSeconds"));
    set.put("replicas", "three");
    set.remove("selector");
    assertThat(faults(manifests))
        .satisfiesExactlyInAnyOrder(
            fault -> assertThat(fault).endsWith("/readinessProbe/periodSecond is unknown"),
            fault -> assertThat(fault).contains("/spec/replicas breaks type"),
            fault -> assertThat(fault).contains("/spec breaks required", "selector"));
  }

  @Test
  void eachServiceAndBudgetSelectsThePodsOfItsName() throws IOException {
    Manifests manifests = Manifests.render("base", "secret", directory);
    Map.of("zookeeper", "StatefulSet", "node", "StatefulSet", "gateway", "Deployment")
        .forEach(
            (name, kind) -> {
              JsonNode labels = manifests.get(kind, name).at("/spec/template/metadata/labels");
              assertThat(
                      List.of(
                          manifests.get(kind, name).at("/spec/selector/matchLabels"),
                          manifests.get("Service", name).at("/spec/selector"),
                          manifests
                              .get("PodDisruptionBudget", name)
                              .at("/spec/selector/matchLabels")))
                  .containsOnly(labels);
            });
  }

  private List<String> faults(Manifests manifests) throws IOException {
    Path json =
        Files.writeString(directory.resolve("objects.json"), manifests.objects().toString());
    return Programs.output("node", "cli/target/schemas/validate.mjs", json.toString())
        .lines()
        .toList();
  }
}
