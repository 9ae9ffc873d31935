package io.asymkv.cli.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Main;
import io.asymkv.cli.Processes;
import io.asymkv.format.Release;
import java.io.File;
import java.nio.file.Path;
import java.util.List;

/** The jars that a process runs on. */
enum Build {
  RELEASE_1("0.1.0"),
  CURRENT(Release.CURRENT.version());

  private static final Path RELEASE_1_JARS = Path.of("../target/release-1");

  final String version;

  Build(String version) {
    this.version = version;
  }

  ProcessBuilder asymkv(List<String> arguments) {
    return java(Main.class, arguments.toArray(String[]::new));
  }

  /** A class of the tests may use only what both builds have. */
  ProcessBuilder java(Class<?> main, String... arguments) {
    ProcessBuilder command = Processes.javaCommand(main, arguments);
    // These JVMs are many and live briefly, and would spend their time in the top compiler.
    command.command().add(1, "-XX:TieredStopAtLevel=1");
    if (this == RELEASE_1) {
      assertThat(RELEASE_1_JARS).as("what bin/build-release-1 makes").isDirectory();
      String classPath = RELEASE_1_JARS.resolve("*") + File.pathSeparator + "target/test-classes";
      command.environment().put("CLASSPATH", classPath);
    }
    return command;
  }
}
