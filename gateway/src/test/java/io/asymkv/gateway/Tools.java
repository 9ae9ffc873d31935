package io.asymkv.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/** Runs other people's programs. One that is missing fails the test. */
final class Tools {
  private Tools() {}

  static Process start(ProcessBuilder command) {
    try {
      return command.start();
    } catch (IOException e) {
      throw new AssertionError(
          command.command().getFirst() + " is needed. bin/test interop installs it.", e);
    }
  }

  /** Runs a program in a directory until it succeeds, and returns all that it printed. */
  static String run(Path directory, String input, String... command) throws Exception {
    Path in = Files.writeString(directory.resolve("in"), input);
    Path out = directory.resolve("out");
    Process process =
        start(
            new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectInput(in.toFile())
                .redirectOutput(out.toFile())
                .redirectErrorStream(true));
    try {
      assertThat(process.waitFor(3, TimeUnit.MINUTES)).as("%s has ended", command[0]).isTrue();
      assertThat(process.exitValue()).as(Files.readString(out)).isZero();
      return Files.readString(out);
    } finally {
      process.destroyForcibly();
    }
  }
}
