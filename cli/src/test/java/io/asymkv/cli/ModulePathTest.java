package io.asymkv.cli;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleDescriptor.Exports;
import java.lang.module.ModuleDescriptor.Provides;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Programs in modules of their own, with what {@code asymkv classpath} prints as module path. */
class ModulePathTest {
  private static final List<String> SDK = List.of("common", "frontend", "backend", "rdma");
  private static final String PATIENT = "?timeout=2m";
  private static final String PROGRAM = "example/example.Program";

  @TempDir static Path program;
  private static String jars;

  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  @BeforeAll
  static void compileTheProgram() throws IOException {
    ProcessBuilder command = Processes.javaCommand(Main.class, "classpath");
    String libraries = Files.readString(Path.of("target/runtime.classpath"));
    command.environment().put("CLASSPATH", "target/classes:" + libraries);
    try (Processes processes = new Processes()) {
      jars = processes.start(command).awaitSuccess().strip();
    }
    String messages =
        javac(
            jars,
            program,
            "src/test/modular/module-info.java",
            "src/test/modular/example/Program.java",
            "../frontend/src/test/java/io/asymkv/index/example/SortedList.java");
    assertThat(messages).isEmpty();
  }

  @Test
  void aProgramWithItsOwnKindRunsOnTheModulePathAlone() {
    String tcp = processes.backend(directory.resolve("served")).awaitReady() + PATIENT;
    String file = "file:" + directory.resolve("embedded") + PATIENT;
    String direct = directory.resolve("direct").toString();
    Child child =
        java("-p", program + ":" + jars, "-m", PROGRAM, tcp, tcp + "&fabric=shm", file, direct);
    assertThat(child.awaitSuccess().lines()).containsExactly("tcp", "tcp", "file", "direct");
    assertThat(child.err()).isEmpty();
  }

  @Test
  void aClusterNeedsTheClassPathToo() {
    Child without = java("-p", program + ":" + jars, "-m", PROGRAM, "zk://127.0.0.1:1/demo");
    assertThat(without.awaitExit()).isEqualTo(1);
    assertThat(without.err()).contains("IncompatibleException", "ZooKeeper", "on the class path");

    Child dev =
        processes.asymkv("dev", "--dir=" + directory, "--zookeeper-port=0", "--gateway-port=0");
    Child with =
        java("-p", program + ":" + jars, "-cp", jars, "-m", PROGRAM, dev.awaitReady() + PATIENT);
    assertThat(with.awaitSuccess().lines()).containsExactly("zk");
    dev.endFamily("KILL");
  }

  @Test
  void rdmaReadsDisniFromTheClassPath() throws IOException {
    String source = "System.out.println(io.asymkv.fabric.Transport.named(\"rdma\").probe());";
    String export = "--add-exports=io.asymkv.common/io.asymkv.fabric=user";
    assertThat(compile(jars, "", source, export)).isEmpty();
    Child child = java("-p", directory + ":" + jars, "-cp", jars, export, "-m", "user/user.Main");
    // It gets as far as this machine's libraries and devices allow.
    if (child.awaitExit() != 0) {
      assertThat(child.err()).contains("IncompatibleException").doesNotContain("DiSNI");
    }
  }

  @Test
  void metricsWorkOnceZooKeeperIsOffTheModulePath() throws IOException {
    String modules =
        Stream.of(jars.split(":", -1))
            .filter(jar -> !jar.matches(".*/zookeeper-[^/]*"))
            .collect(joining(":"));
    String source =
        """
        var registry = new io.micrometer.core.instrument.simple.SimpleMeterRegistry();
        try (var store = io.asymkv.Store.connect(arguments[0])) {
          new io.asymkv.micrometer.StoreMetrics(store).bindTo(registry);
          System.out.println(registry.get("asymkv.sdk.writes").functionCounter().count());
        }
        """;
    assertThat(compile(modules, "requires io.asymkv.micrometer;", source)).isEmpty();
    String url = "file:" + directory.resolve("embedded") + PATIENT;
    Child child = java("-p", directory + ":" + modules, "-m", "user/user.Main", url);
    assertThat(child.awaitSuccess().lines()).containsExactly("0.0");
  }

  @Test
  void anInternalPackageDoesNotCompile() throws IOException {
    String source = "io.asymkv.frontend.sdk.Client client; io.asymkv.format.Limits limits;";
    assertThat(compile(jars, "", source))
        .contains(
            "package io.asymkv.frontend.sdk is not visible",
            "package io.asymkv.format is not visible");
  }

  @Test
  void onlyThePublicPackagesAreExported() {
    assertThat(
            Stream.concat(SDK.stream(), Stream.of("micrometer"))
                .flatMap(module -> descriptor(module).exports().stream()))
        .filteredOn(exports -> !exports.isQualified())
        .extracting(Exports::source)
        .containsExactlyInAnyOrder("io.asymkv", "io.asymkv.structure", "io.asymkv.micrometer");
  }

  @Test
  void bothPathsHaveTheSameProviders() throws IOException {
    for (String module : SDK) {
      Map<String, List<String>> listed = new HashMap<>();
      try (Stream<Path> files =
          Files.list(Path.of("..", module, "src/main/resources/META-INF/services"))) {
        for (Path file : files.toList()) {
          listed.put(file.getFileName().toString(), Files.readAllLines(file));
        }
      }
      assertThat(
              descriptor(module).provides().stream()
                  .collect(toMap(Provides::service, Provides::providers)))
          .isEqualTo(listed);
    }
  }

  private static ModuleDescriptor descriptor(String module) {
    return ModuleFinder.of(Path.of("..", module, "target/classes"))
        .findAll()
        .iterator()
        .next()
        .descriptor();
  }

  /** Compiles the module {@code user} into the test's directory, and returns javac's messages. */
  private String compile(String modules, String requires, String main, String... options)
      throws IOException {
    Path module = directory.resolve("module-info.java");
    Path source = directory.resolve("user/Main.java");
    Files.createDirectory(source.getParent());
    Files.writeString(module, "module user { requires io.asymkv; %s }".formatted(requires));
    Files.writeString(
        source,
        "package user; class Main { void main(String[] arguments) { %s } }".formatted(main));
    List<String> arguments = new ArrayList<>(List.of(options));
    arguments.addAll(List.of(module.toString(), source.toString()));
    return javac(modules, directory, arguments.toArray(String[]::new));
  }

  private static String javac(String modules, Path classes, String... arguments) {
    List<String> all =
        new ArrayList<>(List.of("-proc:none", "-p", modules, "-d", classes.toString()));
    all.addAll(List.of(arguments));
    StringWriter messages = new StringWriter();
    PrintWriter out = new PrintWriter(messages);
    ToolProvider.findFirst("javac").orElseThrow().run(out, out, all.toArray(String[]::new));
    return messages.toString();
  }

  private Child java(String... arguments) {
    ProcessBuilder command =
        new ProcessBuilder(
            System.getProperty("java.home") + "/bin/java",
            "-Xmx256m",
            "--enable-native-access=io.asymkv.common");
    command.command().addAll(List.of(arguments));
    command.environment().keySet().removeIf(name -> name.matches("ASYMKV_.*|CLASSPATH"));
    return processes.start(command);
  }
}
