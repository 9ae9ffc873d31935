package io.asymkv.cli.containers;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.dockerjava.api.model.Volume;
import io.asymkv.Batch;
import io.asymkv.Store;
import io.asymkv.StoreException;
import io.asymkv.StoreOptions;
import io.asymkv.Table;
import io.asymkv.cli.Child;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.testcontainers.containers.GenericContainer;

@Tag("containers")
class ImageTest {
  private static final long MEMORY_BYTES = 256 << 20;
  private static final int VALUE_BYTES = 32 << 10;
  private static final int BATCH = 32;

  @AutoClose private static Image image;

  @BeforeAll
  static void build() {
    image = new Image();
  }

  private static Child run(String option, String arguments) {
    Stream<String> docker =
        Stream.of("docker", "run", "--rm", "--network=none", option, image.name());
    return Programs.run(Map.of(), Stream.concat(docker, Stream.of(arguments.split(" "))).toList());
  }

  @Test
  void itRunsAsNoRootAndHoldsNoCompiler() {
    assertThat(run("--entrypoint=id", "-u").awaitSuccess()).isEqualTo("10001\n");
    assertThat(run("--entrypoint=ls", "/opt/java/runtime/bin").awaitSuccess().lines())
        .contains("java")
        .doesNotContain("javac");
  }

  /** No other test here would miss a module that only persistent memory needs. */
  @Test
  void itsRuntimeHasEveryModuleThatTheProductNames() throws IOException {
    List<String> jdeps = new ArrayList<>();
    jdeps.add(Path.of(System.getProperty("java.home"), "bin", "jdeps").toString());
    jdeps.addAll(List.of("--list-deps", "--ignore-missing-deps"));
    // The image uses the class path. A module-info would have jdeps resolve modules instead.
    for (String module :
        List.of(
            "common", "backend", "micrometer", "frontend", "gateway", "mirror", "rdma", "cli")) {
      try (Stream<Path> files = Files.walk(Programs.PROJECT.resolve(module + "/target/classes"))) {
        files
            .map(Path::toString)
            .filter(file -> file.endsWith(".class") && !file.endsWith("module-info.class"))
            .forEach(jdeps::add);
      }
    }
    List<String> named = Programs.output(Map.of(), jdeps).lines().map(String::strip).toList();
    String present =
        run("--entrypoint=/opt/java/runtime/bin/java", "--list-modules").awaitSuccess();
    assertThat(present.replaceAll("@.*", "").lines()).containsAll(named);
  }

  @ParameterizedTest
  @CsvSource({
    // A new volume belongs to root unless the image has its directory.
    "--volume=/pools, backend --dir=/pools, /pools",
    "--volume=/pools, mirror --dir=/pools --id=n1 --cluster=zk://127.0.0.1:2181/a, /pools",
    "--volume=/pools, zookeeper --dir=/pools, /pools",
    "--read-only, backend, /data"
  })
  void aVolumeThatCannotBeWrittenIsNamedWithTheUserAndTheRemedy(
      String mount, String arguments, String path) {
    Child daemon = run(mount, arguments);
    assertThat(daemon.awaitExit()).isEqualTo(3);
    assertThat(daemon.err())
        .contains("directory " + path, "user id 10001", "Make that user its owner");
  }

  @Test
  void aPoolOfFourTimesTheMemoryLimitIsFilledAndRead() {
    String secret = UUID.randomUUID().toString();
    int values = (int) (4 * MEMORY_BYTES / VALUE_BYTES);
    try (GenericContainer<?> backend = image.daemon("backend", "--listen=0.0.0.0:7400")) {
      backend.withEnv("ASYMKV_SECRET", secret);
      backend.withCreateContainerCmdModifier(
          create ->
              create
                  .withVolumes(new Volume("/data"))
                  .getHostConfig()
                  .withMemory(MEMORY_BYTES)
                  .withMemorySwap(MEMORY_BYTES));
      Image.publish(backend, 7400);
      backend.start();
      // An engine drops a limit that it cannot enforce.
      assertThat(backend.getContainerInfo().getHostConfig().getMemory()).isEqualTo(MEMORY_BYTES);

      String url = "tcp://127.0.0.1:" + backend.getMappedPort(7400) + "?timeout=2m&cache=8m";
      try (Store store = Store.connect(url, StoreOptions.none().withSecret(secret))) {
        Table table = store.table("large");
        for (int first = 0; first < values; first += BATCH) {
          Batch batch = new Batch();
          for (int i = first; i < first + BATCH; i++) {
            batch.put(table, key(i), value(i));
          }
          store.write(batch);
        }
        for (int i = 0; i < values; i++) {
          assertThat(Arrays.equals(table.get(key(i)), value(i))).as("value %d", i).isTrue();
        }
      } catch (StoreException e) {
        throw new AssertionError(
            backend.getCurrentContainerInfo().getState() + backend.getLogs(), e);
      }
      assertThat(backend.isRunning()).isTrue();
    }
  }

  private static byte[] key(int number) {
    return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
  }

  private static byte[] value(int number) {
    byte[] value = new byte[VALUE_BYTES];
    new SplittableRandom(number).nextBytes(value);
    return value;
  }
}
