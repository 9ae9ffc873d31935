package io.asymkv.cli.containers;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The objects that Kustomize makes of a directory in {@code deploy}. */
record Manifests(List<JsonNode> objects) {
  /** Renders a copy, so that the user's own secret is neither read nor replaced. */
  static Manifests render(String name, String secret, Path scratch) throws IOException {
    Path copy = Files.createTempDirectory(scratch, "deploy");
    for (String directory : List.of("base", "rdma-pmem")) {
      Path target = Files.createDirectory(copy.resolve(directory));
      try (var files =
          Files.newDirectoryStream(Programs.PROJECT.resolve("deploy/" + directory), "*.yaml")) {
        for (Path file : files) {
          Files.copy(file, target.resolve(file.getFileName()));
        }
      }
    }
    Files.writeString(copy.resolve("base/secret"), secret + "\n");
    String yaml =
        Programs.output(
            Map.of("KUBECONFIG", "/dev/null"),
            List.of("kubectl", "kustomize", copy.resolve(name).toString()));
    try (MappingIterator<JsonNode> documents =
        new YAMLMapper().readerFor(JsonNode.class).readValues(yaml)) {
      return new Manifests(documents.readAll());
    }
  }

  JsonNode get(String kind, String name) {
    return objects.stream()
        .filter(object -> object.path("kind").asText().equals(kind))
        .filter(object -> object.at("/metadata/name").asText().equals(name))
        .findFirst()
        .orElseThrow(() -> new AssertionError("There is no " + kind + " " + name + "."));
  }
}
