package io.asymkv.cli.containers;

import static io.asymkv.cli.monitor.Web.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.dockerjava.api.DockerClient;
import com.github.dockerjava.api.command.InspectContainerResponse;
import com.github.dockerjava.api.model.ContainerNetwork;
import io.asymkv.cli.Invocation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.testcontainers.DockerClientFactory;

/** The project's Compose file, under a name, a secret and ports of its own. */
final class Compose implements AutoCloseable {
  static final List<String> ZOOKEEPERS = List.of("zookeeper-1", "zookeeper-2", "zookeeper-3");
  static final List<String> NODES = List.of("backend", "mirror-1", "mirror-2");
  static final String OUTSIDE_URL = "zk://127.0.0.1:22181,127.0.0.1:22182,127.0.0.1:22183/asymkv";

  final String secret = UUID.randomUUID().toString();
  final Redis gateway = new Redis(26379, secret);

  private final DockerClient docker = DockerClientFactory.instance().client();
  private final String project = "asymkvtest" + ProcessHandle.current().pid();
  private final List<String> program =
      Programs.run(Map.of(), List.of("docker", "compose", "version")).awaitExit() == 0
          ? List.of("docker", "compose")
          : List.of("docker-compose");

  private final Path noSettings;

  /** Takes a directory for an empty file, which keeps Compose from reading the user's own. */
  Compose(Path scratch) throws IOException {
    noSettings = Files.createFile(scratch.resolve("empty.env"));
  }

  List<String> command(List<String> arguments) {
    List<String> command = new ArrayList<>(program);
    command.addAll(List.of("--env-file=" + noSettings, "--file=docker-compose.yml", "-p", project));
    command.addAll(arguments);
    return command;
  }

  String run(String... arguments) {
    return Programs.output(
        Map.of("ASYMKV_SECRET", secret, "ASYMKV_PORT_PREFIX", "2"), command(List.of(arguments)));
  }

  void build() {
    List<String> arguments = new ArrayList<>(List.of("build"));
    arguments.addAll(Image.buildArguments());
    run(arguments.toArray(String[]::new));
  }

  /** Runs the asymkv command on this machine, outside the containers' network. */
  Invocation outside(String... arguments) {
    return Invocation.run(
        Map.of("ASYMKV_STORE", OUTSIDE_URL + "?timeout=60s", "ASYMKV_SECRET", secret),
        new byte[0],
        arguments);
  }

  ClusterStatus status() {
    return ClusterStatus.parse(outside("status", "--json").succeeds());
  }

  String id(String service) {
    return docker
        .listContainersCmd()
        .withShowAll(true)
        .withLabelFilter(
            Map.of("com.docker.compose.project", project, "com.docker.compose.service", service))
        .exec()
        .getFirst()
        .getId();
  }

  InspectContainerResponse inspect(String service) {
    return docker.inspectContainerCmd(id(service)).exec();
  }

  void awaitHealthy(String service) {
    eventually(
        () ->
            assertThat(inspect(service).getState().getHealth().getStatus())
                .as(service)
                .isEqualTo("healthy"));
  }

  void kill(String service) {
    docker.killContainerCmd(id(service)).exec();
    eventually(() -> assertThat(inspect(service).getState().getRunning()).isFalse());
  }

  void start(String service) {
    docker.startContainerCmd(id(service)).exec();
  }

  void disconnect(String service) {
    docker.disconnectFromNetworkCmd().withNetworkId(network()).withContainerId(id(service)).exec();
  }

  void connect(String service) {
    docker
        .connectToNetworkCmd()
        .withNetworkId(network())
        .withContainerId(id(service))
        .withContainerNetwork(new ContainerNetwork().withAliases(service))
        .exec();
  }

  String address(String service) {
    return inspect(service).getNetworkSettings().getNetworks().get(network()).getIpAddress();
  }

  private String network() {
    return project + "_default";
  }

  @Override
  public void close() {
    run("down", "--timeout=0", "--volumes", "--rmi=local");
  }
}
