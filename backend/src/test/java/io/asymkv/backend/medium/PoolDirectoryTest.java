package io.asymkv.backend.medium;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Opening a pool's files, and keeping others out. */
class PoolDirectoryTest {
  @Test
  void anInterruptStopsNeitherMakingNorOpeningAndStaysPending(@TempDir Path directory) {
    Thread.currentThread().interrupt();
    try (Media media =
        PoolDirectory.open(directory, blank -> blank.data().grow(Medium.PAGE_BYTES))) {
      assertThat(media.data().size()).isEqualTo(Medium.PAGE_BYTES);
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  @Test
  void aDeletedLockFileLetsNoOtherProcessIn(@TempDir Path directory) throws Exception {
    Consumer<Media> format =
        blank -> blank.checkpoints().forEach(slot -> slot.grow(Medium.PAGE_BYTES));
    try (Media _ = PoolDirectory.open(directory, format)) {
      Files.delete(directory.resolve(DirectoryLock.FILE_NAME));
      Process second =
          new ProcessBuilder(
                  Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                  "-cp",
                  System.getProperty("java.class.path"),
                  Opener.class.getName(),
                  directory.toString())
              .redirectErrorStream(true)
              .start();
      assertThat(second.inputReader().readAllAsString()).contains("in use by another process");
      assertThat(second.waitFor()).isNotZero();
    }
  }

  /** Opens the pool in a directory, as a process of its own. */
  static final class Opener {
    public static void main(String[] arguments) {
      PoolDirectory.open(Path.of(arguments[0]), _ -> {}).close();
    }
  }
}
