package io.asymkv.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackendCommandTest {
  @TempDir static Path pool;
  @AutoClose final Processes processes = new Processes();

  @Test
  void itTakesItsOptionsFromTheEnvironmentAndStopsCleanlyOnSigterm() {
    ProcessBuilder command =
        Processes.javaCommand(Main.class, "backend", "--listen", "localhost:0");
    command.environment().put("ASYMKV_DIR", pool.toString());
    command.environment().put("ASYMKV_MAX_SIZE", "32m");
    command.environment().put("ASYMKV_LISTEN", "overruled by the option");
    Child backend = processes.start(command);
    String url = Client.patient(backend.awaitReady());
    anImportThatFillsThePoolSaysExactlyWhatItStored(url);

    backend.signal("TERM");
    assertThat(backend.awaitSuccess()).matches("ready tcp://localhost:\\d+\n");
    assertThat(backend.err().lines()).allMatch(line -> line.matches("\\S+Z [A-Z]+ \\w+: .+"));
    assertThat(backend.err()).contains("Made a new, empty one").endsWith("Stopped.\n");
    assertThat(Invocation.on("file:" + pool, "get", "0").succeeds()).hasSize(1000);
  }

  @Test
  void itRefusesAnOpenAddressAndOtherBadOptionsBeforeItMakesAPool(@TempDir Path directory) {
    assertThat(backend(directory, "--listen", "0.0.0.0:0").fails(2)).contains("--insecure");
    assertThat(backend(directory, "--listen", "127.0.0.1:70000").fails(2))
        .contains("not an address");
    assertThat(backend(directory, "--listen", "127.0.0.1:0", "--max-size", "much").fails(2))
        .contains("not a size");
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void itLeavesADirectoryThatIsNoPoolAlone(@TempDir Path directory) throws IOException {
    Path letter = Files.writeString(directory.resolve("letter.txt"), "Dear");
    assertThat(backend(directory, "--listen", "127.0.0.1:0").fails(3))
        .contains(directory.toString());
    assertThat(directory.toFile().listFiles()).containsExactly(letter.toFile());
  }

  private static void anImportThatFillsThePoolSaysExactlyWhatItStored(String url) {
    StringBuilder rows = new StringBuilder();
    for (int i = 0; i < 40_000; i++) {
      rows.append(i).append(',').append("x".repeat(1000)).append('\n');
    }
    Invocation load =
        Invocation.run(Map.of("ASYMKV_STORE", url), rows.toString().getBytes(UTF_8), "import", "-");
    assertThat(load.code()).isEqualTo(3);
    Matcher stored = Pattern.compile("(?s)--max-size.*Stored (\\d+) rows;").matcher(load.err());
    assertThat(stored.find()).as(load.err()).isTrue();
    assertThat(Invocation.on(url, "count").succeeds()).isEqualTo(stored.group(1) + "\n");
  }

  private static Invocation backend(Path directory, String... options) {
    String[] arguments =
        Stream.concat(Stream.of("backend"), Stream.of(options)).toArray(String[]::new);
    return Invocation.run(Map.of("ASYMKV_DIR", directory.toString()), new byte[0], arguments);
  }
}
