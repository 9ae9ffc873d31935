package io.asymkv.cli.containers;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.cli.Child;
import io.asymkv.cli.Processes;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Runs docker, kubectl and their like in the project's directory. */
final class Programs {
  static final Path PROJECT = Path.of("..").toAbsolutePath().normalize();

  /** A first build may have to download its base images and all its libraries. */
  private static final Duration PATIENCE = Duration.ofMinutes(20);

  private Programs() {}

  /** Returns once the program has ended. It sees none of the user's own AsymKV settings. */
  static Child run(Map<String, String> environment, List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command).directory(PROJECT.toFile());
    builder.environment().keySet().removeIf(name -> name.startsWith("ASYMKV_"));
    builder.environment().putAll(environment);
    try (Processes processes = new Processes()) {
      Child child = processes.start(builder);
      child.awaitExit(PATIENCE);
      return child;
    }
  }

  /** Asserts success, and returns the output. */
  static String output(Map<String, String> environment, List<String> command) {
    Child child = run(environment, command);
    assertThat(child.awaitExit()).as("%s:%n%s%s", command, child.out(), child.err()).isZero();
    return child.out();
  }

  static String output(String... command) {
    return output(Map.of(), List.of(command));
  }
}
