package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/**
 * A list of what release 1 offered, one thing a line. It never changes, and additions need none.
 */
public enum ReleaseOneList {
  COMMANDS("commands.txt"),
  VARIABLES("variables.txt"),
  JSON_FIELDS("json-fields.txt"),
  DRILLS("drills.txt"),
  ROUTES("routes.txt"),
  METRICS("metrics.txt");

  private final Path file;

  ReleaseOneList(String name) {
    this.file = Path.of("src/test/resources/release-1", name);
  }

  /** Its lines, without the comments. */
  public List<String> lines() {
    try {
      return Files.readAllLines(file).stream().filter(line -> !line.startsWith("#")).toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Fails with each line that this build does not offer. */
  public void assertAllAmong(Set<String> offered) {
    assertThat(lines()).isNotEmpty();
    assertThat(lines().stream().filter(line -> !offered.contains(line)))
        .as("what release 1 offered, and is gone (%s)", file)
        .isEmpty();
  }
}
