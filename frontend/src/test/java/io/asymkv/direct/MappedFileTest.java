package io.asymkv.direct;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A direct-mode file on a system whose {@code msync} stops at the drive's cache. */
class MappedFileTest {
  @TempDir Path directory;

  @Test
  void eachFenceForcesTheFileEvenAfterAnInterrupt() throws IOException {
    Path file = Files.write(directory.resolve("store"), new byte[4096]);
    try (MappedFile medium = MappedFile.open(file, false)) {
      Runnable twoFences =
          () -> {
            Thread.currentThread().interrupt();
            for (int i = 0; i < 2; i++) {
              medium.flush(0, 8);
              medium.fence();
            }
            assertThat(Thread.interrupted()).isTrue();
          };
      assertThat(forcesOf(file, twoFences)).isEqualTo(2);
    }
  }

  private long forcesOf(Path file, Runnable work) throws IOException {
    Path events = directory.resolve("events.jfr");
    try (Recording recording = new Recording()) {
      recording.enable("jdk.FileForce").withoutThreshold();
      recording.start();
      work.run();
      recording.stop();
      recording.dump(events);
    }
    return RecordingFile.readAllEvents(events).stream()
        .filter(event -> event.hasField("path") && file.toString().equals(event.getString("path")))
        .count();
  }
}
