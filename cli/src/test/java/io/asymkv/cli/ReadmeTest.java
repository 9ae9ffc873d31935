package io.asymkv.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.asymkv.cli.console.Console;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Runs the examples of README.md as they stand there, in their order and in one empty directory.
 *
 * <p>A {@code java} block is a whole program, and becomes {@code Example.java} for a later line to
 * run. Each line of an {@code sh} block must succeed. Where a comment says {@code prints: TEXT},
 * the output must be that. What takes minutes is run by other suites, and is only looked over here.
 */
class ReadmeTest {
  private static final Path CHECKOUT = Path.of("..");
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```(sh|java)\\n(.*?)^```$");
  private static final Pattern PRINTS = Pattern.compile("(?:#|//) prints: (.*)");

  @TempDir Path directory;
  @AutoClose final Processes processes = new Processes();

  /** The last program, until a line has run it. */
  private String program;

  /** The real launcher would start a build in the middle of this one. */
  @BeforeEach
  void standInForTheLauncher() throws IOException {
    Files.setPosixFilePermissions(
        Files.writeString(
            Files.createDirectory(directory.resolve("bin")).resolve("asymkv"),
            """
            #!/bin/sh
            exec java --enable-native-access=ALL-UNNAMED -cp '%s' %s "$@"
            """
                .formatted(System.getProperty("java.class.path"), Main.class.getName())),
        PosixFilePermissions.fromString("rwx------"));
  }

  @Test
  void theExamplesWorkAsWritten() throws IOException {
    String readme = Files.readString(CHECKOUT.resolve("README.md"));
    assertThat(BLOCK.matcher(readme).results().map(block -> block.group(1))).contains("sh", "java");
    follow(readme);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          sh   | bin/asymkv sett k v     | no subcommand 'sett'
          sh   | echo old # prints: new  | new
          sh   | bin/asymkv dev --fast   | --fast
          sh   | bin/test nothing        | nothing
          java | void main() {}          | no line runs
          """)
  void aStaleExampleIsCaught(String language, String example, String complaint) {
    assertThatThrownBy(() -> follow("```" + language + "\n" + example + "\n```"))
        .hasMessageContaining(complaint);
  }

  private void follow(String page) throws IOException {
    for (MatchResult block : BLOCK.matcher(page).results().toList()) {
      if (block.group(1).equals("java")) {
        assertNoProgramWaits();
        program = block.group(2);
        Files.writeString(directory.resolve("Example.java"), program);
      } else {
        for (String line : block.group(2).lines().filter(each -> !each.isBlank()).toList()) {
          followLine(line);
        }
      }
    }
    assertNoProgramWaits();
  }

  private void assertNoProgramWaits() {
    assertThat(program).as("a program that no line runs as Example.java").isNull();
  }

  private void followLine(String line) throws IOException {
    String command = line.replaceFirst(" +#.*", "");
    List<String> words = List.of(command.split(" +"));
    if (command.matches("bin/asymkv (dev|drill)\\b.*")) {
      Main.wholeParser(Console.system()).parseArgs(words.stream().skip(1).toArray(String[]::new));
    } else if (command.matches("(bin/asymkv bench|bin/test|bin/release|\\.ci/run)\\b.*")) {
      Path script = CHECKOUT.resolve(words.getFirst());
      assertThat(script).isExecutable();
      assertThat(script).content().contains(words.size() > 1 ? words.get(1) : "#!");
    } else if (command.contains("docker compose ")) {
      assertThat(CHECKOUT.resolve("docker-compose.yml")).exists();
    } else if (command.contains("Example.java")) {
      run(line, program);
      program = null;
    } else {
      run(line, line);
    }
  }

  private void run(String line, String comments) {
    ProcessBuilder shell =
        new ProcessBuilder("bash", "-eo", "pipefail", "-c", line).directory(directory.toFile());
    shell.environment().keySet().removeIf(name -> name.startsWith("ASYMKV_"));
    shell.environment().put("JAVA_TOOL_OPTIONS", "-XX:+UseSerialGC -XX:-UsePerfData");
    Path jdk = Path.of(System.getProperty("java.home"), "bin");
    shell.environment().put("PATH", jdk + ":" + System.getenv("PATH"));
    Child child = processes.start(shell);
    child.endInput();
    List<String> printed = child.awaitSuccess().lines().toList();
    assertThat(child.err()).as(line).doesNotContain("WARNING");
    List<String> promised = PRINTS.matcher(comments).results().map(said -> said.group(1)).toList();
    if (!promised.isEmpty()) {
      assertThat(printed).as(line).isEqualTo(promised);
    }
  }
}
