package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The real scripts of {@code bin/}, in a small project whose main class reports how it was started,
 * and whose {@code mvn} only copies that class's jar.
 */
class LauncherTest {
  private static final String REPORTER =
      """
      package io.asymkv.cli;
      class Main {
        public static void main(String[] arguments) throws Exception {
          System.out.println(ProcessHandle.current().pid());
          System.out.println(System.getProperty("java.class.path").split(":")[0]);
          System.out.println(java.net.URLEncoder.encode(String.join("|", arguments), "UTF-8"));
          System.out.println(System.getProperty("option"));
          if (arguments[0].equals("wait")) System.in.read();
        }
      }
      """;

  private static final String MAVEN =
      """
      #!/bin/sh
      echo "$*" | tee -a builds
      [ ! -e broken ] && mkdir -p cli/target/lib && cp "$JAR" cli/target/lib/library.jar &&
        cp "$JAR" cli/target/asymkv-cli-1.jar
      """;

  @TempDir static Path tools;
  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();
  private Path root;

  @BeforeAll
  static void makeTheJarAndMaven() throws IOException {
    Sources.compile(tools.resolve("classes"), REPORTER);
    ToolProvider.findFirst("jar")
        .orElseThrow()
        .run(System.out, System.err, "cf", tools + "/main.jar", "-C", tools + "/classes", ".");
    Files.setPosixFilePermissions(
        Files.writeString(tools.resolve("mvn"), MAVEN),
        PosixFilePermissions.fromString("rwx------"));
  }

  @BeforeEach
  void copyTheScripts() throws IOException {
    root = Files.createDirectories(directory.resolve("with space/bin")).getParent();
    for (String script : List.of("asymkv", "build.sh", "jdk.sh")) {
      Files.copy(Path.of("../bin", script), root.resolve("bin").resolve(script));
    }
    Files.createSymbolicLink(directory.resolve("link"), root.resolve("bin/asymkv"));
  }

  @Test
  void inAnArchiveItBecomesTheJvmAndKeepsItsArguments() throws IOException {
    Files.copy(
        tools.resolve("main.jar"), Files.createDirectory(root.resolve("lib")).resolve("a.jar"));
    Child child = launch("\"$(printf '\\303\\251')\" '' '* x'");
    child.awaitSuccess();
    assertThat(child.lines())
        .containsExactly(
            "" + child.pid(), root.toRealPath() + "/lib/a.jar", "%C3%A9%7C%7C*+x", "*");
    assertThat(child.err()).isEmpty();
  }

  @Test
  void inACheckoutItBuildsOnceForEachChangeAndSparesARunningBuild() throws IOException {
    Path source = makeCheckout();
    Child daemon = launch("wait");
    Child other = launch("wait");
    Path firstJar = Path.of(daemon.awaitLines(4).get(1));
    assertThat(other.awaitLines(4)).hasSize(4).contains(firstJar.toString());
    assertThat(builds()).hasSize(1);
    other.kill();

    Files.delete(source);
    Path secondJar = jarOf(launch("go"));
    assertThat(builds()).hasSize(2);
    assertThat(firstJar).exists().isNotEqualTo(secondJar);

    daemon.kill();
    Files.writeString(source, "changed");
    assertThat(jarOf(launch("go"))).exists();
    assertThat(firstJar).doesNotExist();
    assertThat(secondJar).doesNotExist();
  }

  @Test
  void aFailedBuildRunsNothingAndPrintsNothingAsOutput() throws IOException {
    makeCheckout();
    Files.createFile(root.resolve("broken"));
    Child child = launch("go");
    assertThat(child.awaitExit()).isEqualTo(3);
    assertThat(child.out()).isEmpty();
    assertThat(child.err()).contains("-pl cli -am", "the build failed");
  }

  private Path makeCheckout() throws IOException {
    Path sources = Files.createDirectories(root.resolve("cli/src/main"));
    Files.createFile(root.resolve("pom.xml"));
    Files.createFile(root.resolve("cli/pom.xml"));
    return Files.createFile(sources.resolve("Source.java"));
  }

  private List<String> builds() throws IOException {
    return Files.readAllLines(root.resolve("builds"));
  }

  private static Path jarOf(Child child) {
    child.awaitSuccess();
    return Path.of(child.lines().get(1));
  }

  /** Starts the launcher through a link, from another directory, in an ASCII locale. */
  private Child launch(String shellWords) {
    ProcessBuilder command =
        new ProcessBuilder("sh", "-c", "exec ./link " + shellWords).directory(directory.toFile());
    command.environment().put("LC_ALL", "C");
    command.environment().put("JAVA_HOME", System.getProperty("java.home"));
    command.environment().put("JAVA_OPTS", "-Xmx32m -Doption=*");
    command.environment().put("JAR", tools + "/main.jar");
    command.environment().put("PATH", tools + ":" + System.getenv("PATH"));
    return processes.start(command);
  }
}
